#include "coordinator/solver/baselines/lascca_discca.h"

#include <algorithm>
#include <cmath>

#include "coordinator/solver/coupling.h"
#include "coordinator/solver/initialization.h"
#include "coordinator/solver/stopping.h"
#include "core/base/clock.h"
#include "core/base/status.h"
#include "core/linalg/symmetric_eigen.h"
#include "worker/solver/conjugate_gradient.h"
#include "worker/solver/view_solver.h"

namespace sumcor {
namespace {

// One view's best reply to the others.
class Proposal {
 public:
  Proposal(ThreadPool& pool, ViewSolver& view, const SolveSettings& settings)
      : pool_(pool),
        view_(view),
        settings_(settings),
        weights_(Clone(view.q_step().weights())),
        projection_(Cast(view.scores(), weights_.precision())) {
    // If the others agreed with this view, this would be the projection already.
    Assign(pool, weights_, {{settings.views - 1.0, weights_}});
    Assign(pool, projection_, {{settings.views - 1.0, projection_}});
  }

  // Projects Σ_{j≠i} P_j onto the view's range, from the last projection, and finds its polar
  // factor.
  void Make(const MatrixView& sum) {
    Matrix others = Matrix::Like(sum);
    Assign(pool_, others, {{1, sum}, {-1, view_.scores()}});
    const double before = Dot(others, view_.scores());
    if (others.precision() != weights_.precision()) others = Cast(others, weights_.precision());
    const double gradient = Project(pool_, view_.matrix(), view_.q_step(), others, settings_.passes,
                                    weights_, projection_);
    const Spectrum gram = Decompose(Gram(pool_, projection_));
    usable_ = gram.Rank(1e-12) == weights_.cols();
    if (!usable_) return;
    whitening_ = gram.Apply([](double x) { return 1 / std::sqrt(x); });
    scores_ = Product(pool_, projection_, whitening_);
    gain_ = Dot(others, scores_) - before;
    if (scores_.precision() != sum.precision()) scores_ = Cast(scores_, sum.precision());
    const double move = ForBlocks(pool_, sum, 1, [&](const Block& block) {
      Combine(block.scratch(0), {{1, block(scores_)}, {-1, block(view_.scores())}});
      block.sums()[0] += Dot(block.scratch(0), block.scratch(0));
    })[0];
    squared_step_ = std::max(move, gradient / std::pow(settings_.views - 1, 2));
  }

  void Accept(const MatrixView& sum) {
    if (!usable_) return;  // The others are orthogonal to this view, which has nothing to gain.
    Assign(pool_, sum, {{1, sum}, {-1, view_.scores()}});
    view_.SetWeights(Product(pool_, weights_, whitening_), sum.precision(), scores_);
    Assign(pool_, sum, {{1, sum}, {1, view_.scores()}});
  }

  double gain() const { return usable_ ? gain_ : 0; }
  double squared_step() const { return usable_ ? squared_step_ : 0; }

 private:
  ThreadPool& pool_;
  ViewSolver& view_;
  const SolveSettings& settings_;
  Matrix weights_;
  Matrix projection_;
  Matrix whitening_;
  Matrix scores_;
  bool usable_ = false;
  double gain_ = 0;
  double squared_step_ = 0;
};

// Near a solution, gains drown in rounding, and the view that would move furthest has most to gain.
Proposal& Best(std::vector<Proposal>& proposals, Precision precision) {
  const auto by = [&](auto measure) -> Proposal& {
    return *std::max_element(
        proposals.begin(), proposals.end(),
        [&](const Proposal& a, const Proposal& b) { return (a.*measure)() < (b.*measure)(); });
  };
  Proposal& best = by(&Proposal::gain);
  return best.gain() > (precision == Precision::kFloat ? 1e-5 : 1e-12)
             ? best
             : by(&Proposal::squared_step);
}

}  // namespace

absl::StatusOr<PddResult> RunBlockAscent(const ViewGroup& group, const SolveSettings& settings,
                                         const IterationHook& hook) {
  const Stopwatch stopwatch;
  RETURN_IF_ERROR(MakeFeasible(group, settings, Matrix()).status());
  std::vector<Proposal> proposals;
  proposals.reserve(group.size());
  for (ViewLink* link : group.links)
    proposals.emplace_back(group.compute, *link->local(), settings);
  const Matrix sum(settings.rows, settings.options.components, settings.precision);
  const double own_squares = static_cast<double>(group.size()) * settings.options.components;

  for (PddState state;;) {
    const std::vector<MatrixView> scores = group.Scores();
    ForBlocks(group.compute, sum, 0,
              [&](const Block& block) { SumViews(block, scores, block(sum)); });
    if (settings.options.solver == Solver::kLasCca) {
      for (Proposal& proposal : proposals) {
        proposal.Make(sum);
        proposal.Accept(sum);
      }
    } else {
      group.compute.For(group.size(), [&](std::int64_t i) { proposals[i].Make(sum); });
      Best(proposals, settings.precision).Accept(sum);
    }

    double squared_steps = 0;
    for (const Proposal& proposal : proposals) squared_steps += proposal.squared_step();
    SweepResult result;
    ScoreSweep(Dot(sum, sum), own_squares, std::vector<WeightsReport>(group.size()), result);
    state.progress = {.iteration = state.progress.iteration + 1,
                      .seconds = stopwatch.seconds(),
                      .captured = result.captured,
                      .objective = result.objective,
                      .stationarity = std::sqrt(squared_steps / own_squares)};
    ASSIGN_OR_RETURN(std::optional<PddResult> outcome, EndIteration(group, settings, state, hook));
    if (outcome) return *std::move(outcome);
  }
}

}  // namespace sumcor
