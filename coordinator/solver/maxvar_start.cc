#include "coordinator/solver/maxvar_start.h"

#include <algorithm>
#include <cmath>

#include "coordinator/solver/coupling.h"
#include "coordinator/solver/maxvar_operator.h"
#include "core/base/status.h"
#include "core/base/tuning.h"
#include "core/linalg/leading_eigenvectors.h"
#include "core/linalg/matrix_ops.h"
#include "core/linalg/polar.h"
#include "worker/matrix/sketch.h"

namespace sumcor {
namespace {

// Some noise stays, for the directions that no sketch has.
absl::Status MixInSketches(const ViewGroup& group, const SolveSettings& settings,
                           const MatrixView& noise) {
  const auto sketched = [&](ViewLink* link) {
    return StartsFromSketch(settings.options, link->info().precision);
  };
  if (!std::all_of(group.links.begin(), group.links.end(), sketched)) return absl::OkStatus();
  RETURN_IF_ERROR(group.ForEach(Phase::kWeights, [&](std::int64_t i) {
    return group.links[i]->FetchScores(settings.precision);
  }));
  const Matrix sum = SumOfScores(group);
  if (const double size = InnerProduct(group.compute, sum, sum) / static_cast<double>(sum.cols());
      size > 0)
    Assign(group.compute, noise, {{tuning::kStartNoise, noise}, {1 / std::sqrt(size), sum}});
  return absl::OkStatus();
}

// The start's steps are exact, and so linear in their target.
bool StepsAreLinear(const ViewGroup& group) {
  return std::all_of(group.links.begin(), group.links.end(), [](const ViewLink* link) {
    const ViewInfo& view = link->info();
    return view.precision == Precision::kDouble && view.penalty.smooth == 0 && !view.penalty.custom;
  });
}

// Replaces `consensus` by the relaxation's solution, and counts the steps as iterations.
absl::Status SearchByKrylov(const ViewGroup& group, const SolveSettings& settings,
                            Matrix& consensus, PddState& state) {
  const MaxVarOperator relaxation(
      group, consensus, {},
      [&](std::int64_t i, const MatrixView& target) -> absl::StatusOr<Matrix> {
        RETURN_IF_ERROR(
            group.links[i]->StepWeights(StartStep(group, settings, i), {{1, target}}).status());
        return Clone(group.links[i]->scores());
      });
  const auto unpenalized = [](const ViewLink* link) { return link->info().penalty.none(); };
  const bool solves_it =
      group.size() == 2 && std::all_of(group.links.begin(), group.links.end(), unpenalized);
  // Where a ridge only stands in for the penalty, its solution need not be found finely.
  const double enough =
      settings.exact ? tuning::kKrylovTolerance : tuning::kKrylovToleranceForSelection;
  const double tolerance = solves_it ? settings.tolerance : std::max(settings.tolerance, enough);
  // Noise has directions that no view has, whose eigenvalue of zero would slow the search.
  ASSIGN_OR_RETURN(consensus, relaxation(consensus));
  ASSIGN_OR_RETURN(LeadingEigenvectors found,
                   FindLeadingEigenvectors(
                       group.compute, relaxation, std::move(consensus), tolerance,
                       std::min(tuning::kMaxKrylovProducts, settings.options.max_iterations / 4)));
  state.progress.iteration += found.products + 1;
  consensus = relaxation.ConsensusOf(found.vectors);
  Orthonormalize(group.compute, consensus);
  return absl::OkStatus();
}

}  // namespace

WeightsStep StartStep(const ViewGroup& group, const SolveSettings& settings, std::int64_t view) {
  return {.kind = StepKind::kStart,
          .weight = 2 * group.pairing.LinkTotal(static_cast<int>(view)),
          .passes = settings.passes,
          .coarse = settings.coarse};
}

absl::Status BeginMaxVar(const ViewGroup& group, const SolveSettings& settings, Matrix noise,
                         PddState& state) {
  RETURN_IF_ERROR(MixInSketches(group, settings, noise));
  if (StepsAreLinear(group) && CanSearch(noise) && settings.options.max_iterations >= 8)
    RETURN_IF_ERROR(SearchByKrylov(group, settings, noise, state));
  state.previous_consensus = Clone(noise);
  state.consensus = std::move(noise);
  return absl::OkStatus();
}

absl::Status IterateStart(const ViewGroup& group, const SolveSettings& settings, PddState& state) {
  const MatrixView consensus = state.consensus;
  const MatrixView work = state.previous_consensus;  // The target, then the next consensus.
  Assign(group.compute, work,
         {{-tuning::kStartMomentum, work}, {1 + tuning::kStartMomentum, consensus}});
  std::vector<WeightsReport> reports(group.size());
  RETURN_IF_ERROR(group.ForEach(Phase::kWeights, [&](std::int64_t i) -> absl::Status {
    ASSIGN_OR_RETURN(reports[i],
                     group.links[i]->StepWeights(StartStep(group, settings, i), {{1, work}}));
    return absl::OkStatus();
  }));

  const std::vector<MatrixView> scores = group.Scores();
  const Coupling coupling(group.pairing, work);
  const bool uniform = group.pairing.uniform();
  const std::vector<double> sums = ForBlocks(group.compute, work, 2, [&](const Block& block) {
    SumViews(block, scores, block(work));
    block.sums()[0] += Dot(block(work), block(work));
    for (const MatrixView& view : scores) block.sums()[1] += Dot(block(view), block(view));
    if (!uniform) coupling.Average(block, scores, block(work));
    Combine(block(work), {{uniform ? 1.0 / group.size() : 1, block(work)},
                          {-state.start_shift, block(consensus)}});
  });
  state.start_shift =
      tuning::kStartShift * (Orthonormalize(group.compute, work).back() + state.start_shift);
  const double overlap = InnerProduct(group.compute, work, consensus);
  std::swap(state.consensus, state.previous_consensus);

  SweepResult result;
  ScoreSweep(sums[0], sums[1], reports, result);
  state.progress.captured = result.captured;
  state.progress.objective = result.objective;
  state.progress.stationarity =
      std::sqrt(std::max(0.0, 2 - 2 * overlap / static_cast<double>(work.cols())));
  return absl::OkStatus();
}

bool StartIsDone(const SolveSettings& settings, const PddState& state) {
  const int done = state.progress.iteration - 1;
  // The views have their weights only after a step towards the consensus itself.
  if (state.history.empty()) return false;
  return done >= settings.start_iterations ||
         (done > 1 && state.progress.stationarity < settings.start_tolerance);
}

}  // namespace sumcor
