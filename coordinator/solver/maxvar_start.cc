#include "coordinator/solver/maxvar_start.h"

#include <algorithm>
#include <cmath>

#include "coordinator/solver/coupling.h"
#include "core/base/status.h"
#include "core/base/tuning.h"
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

}  // namespace

WeightsStep StartStep(const ViewGroup& group, const SolveSettings& settings, std::int64_t view) {
  return {.kind = StepKind::kStart,
          .weight = 2 * group.pairing.LinkTotal(static_cast<int>(view)),
          .passes = settings.passes};
}

absl::Status BeginMaxVar(const ViewGroup& group, const SolveSettings& settings, Matrix noise,
                         PddState& state) {
  RETURN_IF_ERROR(MixInSketches(group, settings, noise));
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
  if (done == 0) return false;
  return done >= std::min(tuning::kMaxStartIterations, settings.options.max_iterations / 2) ||
         (done > 1 && state.progress.stationarity < settings.start_tolerance);
}

}  // namespace sumcor
