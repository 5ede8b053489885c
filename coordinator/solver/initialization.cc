#include "coordinator/solver/initialization.h"

#include <malloc.h>

#include <algorithm>
#include <cmath>

#include "coordinator/solver/coupling.h"
#include "coordinator/solver/maxvar_start.h"
#include "core/base/status.h"
#include "core/data/view.h"
#include "core/linalg/matrix_ops.h"
#include "core/linalg/polar.h"
#include "core/linalg/symmetric_eigen.h"

namespace sumcor {
namespace {

Matrix RandomThin(const ViewGroup& group, const SolveSettings& settings, std::uint64_t stream) {
  return Matrix::RandomLike(ThinShape(group, settings), settings.options.seed + (stream << 32));
}

// Its values do not matter: the first step has no momentum.
void AddPreviousIterate(const ViewGroup& group, const SolveSettings& settings, PddState& state) {
  if (!settings.momentum) return;
  for (int s = 0; s < SumCount(group.pairing); ++s)
    state.previous_sums.push_back(Matrix::Like(state.duals[0]));
  for (const Matrix& dual : state.duals) state.previous_duals.push_back(Matrix::Like(dual));
}

absl::Status SetBases(const ViewGroup& group, const MatrixView& basis) {
  return group.ForEach(Phase::kBasis, [&](std::int64_t i) {
    return group.links[i]->SetBasis(basis, Iterate::kLatest);
  });
}

// A penalty that is not rotatable has many local optima. Starting on the canonical axes, with the
// signs that a constraint prefers, makes the choice independent of the seed and the order of rows.
absl::Status MakeFeasibleOnAxes(const ViewGroup& group, const SolveSettings& settings) {
  const auto rotatable = [](ViewLink* link) { return link->info().penalty.rotatable(); };
  const bool free = settings.init == Init::kAuto ||
                    std::all_of(group.links.begin(), group.links.end(), rotatable);
  ASSIGN_OR_RETURN(std::vector<Normalized> normalized, MakeFeasible(group, settings, Matrix()));
  if (free) return absl::OkStatus();
  ASSIGN_OR_RETURN(
      normalized,
      MakeFeasible(group, settings, Decompose(Gram(group.compute, SumOfScores(group))).vectors));
  const Matrix signs = Matrix::Identity(settings.options.components);
  for (std::size_t k = 0; std::cmp_less(k, signs.rows()); ++k) {
    double moment = 0;
    for (const Normalized& view : normalized)
      moment += k < view.third_moments.size() ? view.third_moments[k] : 0;
    if (moment < 0) signs.at(k, k) = -1;
  }
  if (Trace(signs) == settings.options.components) return absl::OkStatus();
  return MakeFeasible(group, settings, signs).status();
}

}  // namespace

absl::StatusOr<std::vector<Normalized>> MakeFeasible(const ViewGroup& group,
                                                     const SolveSettings& settings,
                                                     const MatrixView& rotation) {
  constexpr int kAttempts = 4;
  const int components = settings.options.components;
  const Matrix identity = Matrix::Identity(components);
  std::vector<Normalized> normalized(group.size());
  Matrix target;
  for (int attempt = 0;; ++attempt) {
    RETURN_IF_ERROR(group.ForEach(Phase::kWeights, [&](std::int64_t i) -> absl::Status {
      if (normalized[i].rank == group.links[i]->info().rank) return absl::OkStatus();
      if (attempt > 0)
        RETURN_IF_ERROR(
            group.links[i]->StepWeights(StartStep(group, settings, i), {{1, target}}).status());
      ASSIGN_OR_RETURN(normalized[i], group.links[i]->Normalize(
                                          attempt == 0 && !rotation.empty() ? rotation : identity,
                                          settings.precision));
      return absl::OkStatus();
    }));
    int lacking = 0;
    while (lacking < group.size() && normalized[lacking].rank == group.links[lacking]->info().rank)
      ++lacking;
    if (lacking == group.size()) return normalized;
    if (attempt == kAttempts) {
      const ViewInfo& view = group.links[lacking]->info();
      return BadInput(
          "{}: its columns are too nearly dependent to give {} components. Lower ‹-k›, or look for "
          "extreme rows or units",
          Label(view.name, view.source), components);
    }
    // A view can have rank K and yet be orthogonal to some of the others. Noise gives it a way in.
    target = RandomThin(group, settings, attempt + 1);
    Assign(group.compute, target,
           {{attempt == 0 ? 0.01 : 1, target}, {1.0 / group.size(), SumOfScores(group)}});
  }
}

absl::Status Begin(const ViewGroup& group, const SolveSettings& settings, const Schedule& schedule,
                   PddState& state) {
  if (settings.init == Init::kAuto || settings.init == Init::kMvlsa)
    return InitializeDuals(group, settings, schedule, state);
  Matrix consensus = RandomThin(group, settings, 0);
  state.progress.starting = settings.init == Init::kMaxVar;
  if (state.progress.starting) return BeginMaxVar(group, settings, std::move(consensus), state);
  if (settings.options.center) CenterColumns(group.compute, consensus);
  Orthonormalize(group.compute, consensus);
  RETURN_IF_ERROR(SetBases(group, consensus));
  for (int i = 0; i < group.size(); ++i) state.duals.push_back(Matrix::Like(consensus));
  AddPreviousIterate(group, settings, state);
  state.schedule = schedule.Begin(0);
  return absl::OkStatus();
}

absl::Status InitializeDuals(const ViewGroup& group, const SolveSettings& settings,
                             const Schedule& schedule, PddState& state) {
  RETURN_IF_ERROR(MakeFeasibleOnAxes(group, settings));
  ASSIGN_OR_RETURN(const auto multipliers,
                   group.AskAll(Phase::kWeights, &ViewLink::PenaltyMultiplier));
  const std::vector<MatrixView> scores = group.Scores();
  const Coupling coupling(group.pairing, scores[0]);
  const Matrix common_sum = group.pairing.uniform() ? SumOfScores(group) : Matrix();

  // At a solution, Y_i = G_i (Λ_i − (I − 1)) − Σ_{j≠i} G_j, where Λ_i = 2 G_iᵀ Σ_{j≠i} G_j −
  // the penalty's multiplier.
  const Matrix identity = Matrix::Identity(scores[0].cols());
  std::vector<double> deficits(group.size());
  state.consensus = {};
  state.previous_consensus = {};
  // A fit that is too large for momentum is about to reach its peak.
  if (settings.coarse && !settings.momentum) malloc_trim(0);
  RETURN_IF_ERROR(SetBases(group, {}));
  state.duals = std::vector<Matrix>(group.size());
  ForEachInOrder(group.compute, group.team, group.size(), [&](std::int64_t i) {
    const int view = static_cast<int>(i);
    if (settings.options.solver != Solver::kPdd) {
      state.duals[i] = Matrix::Like(scores[i]);  // As published.
      return;
    }
    Matrix own_sum;
    if (!group.pairing.uniform()) {
      own_sum = Matrix::Like(scores[i]);
      ForBlocks(group.compute, own_sum, 0,
                [&](const Block& block) { coupling.AddUp(block, view, scores, block(own_sum)); });
    }
    const MatrixView sum = group.pairing.uniform() ? MatrixView(common_sum) : own_sum;
    Matrix excess = CrossProduct(group.compute, scores[i], sum);
    Combine(excess, {{2, excess},
                     {-1 / LinkShare(group.pairing, view), multipliers[i]},
                     {-1.0 - group.size(), identity}});
    excess = Symmetrized(excess);
    if (group.pairing.Rank(view) < excess.rows()) {
      const Matrix spanned = Gram(group.compute, scores[i]);
      excess =
          Symmetrized(Product(group.compute, Product(group.compute, spanned, excess), spanned));
    }
    deficits[i] = -Decompose(excess).values.back();
    state.duals[i] = Product(group.compute, scores[i], excess);
    Assign(group.compute, state.duals[i], {{1, state.duals[i]}, {-1, sum}, {1, scores[i]}});
  });
  AddPreviousIterate(group, settings, state);
  state.schedule = schedule.Begin(*std::max_element(deficits.begin(), deficits.end()));
  state.progress.starting = false;
  return absl::OkStatus();
}

}  // namespace sumcor
