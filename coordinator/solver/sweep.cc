#include "coordinator/solver/sweep.h"

#include <algorithm>
#include <cmath>

#include "coordinator/solver/coupling.h"
#include "core/base/status.h"

namespace sumcor {

// The views move their own G_i on, and a sum moves as its terms do.
void Sweeper::SumBases(const WeightsStep& step) {
  const bool remembers = step.momentum >= 0;
  if (remembers) {
    std::swap(state_.duals, state_.previous_duals);
    std::swap(sums_, state_.previous_sums);
  }
  const std::vector<MatrixView> bases = group_.Bases();
  ForBlocks(group_.compute, sums_[0], 0, [&](const Block& block) {
    for (int s = 0; s < coupling_.sum_count(); ++s) {
      coupling_.AddUp(block, s, bases, block(remembers ? state_.previous_sums[s] : sums_[s]));
      if (remembers) MoveOn(step.momentum, block(sums_[s]), block(state_.previous_sums[s]));
    }
    if (!remembers) return;
    for (int i = 0; i < group_.size(); ++i)
      MoveOn(step.momentum, block(state_.duals[i]), block(state_.previous_duals[i]));
  });
}

void Sweeper::SumScores(const std::vector<WeightsReport>& reports, SweepResult& result) {
  const std::vector<MatrixView> scores = group_.Scores();
  const std::vector<double> sums = ForBlocks(group_.compute, sums_[0], 2, [&](const Block& block) {
    for (int s = 0; s < coupling_.sum_count(); ++s)
      coupling_.AddUp(block, s, scores, block(sums_[s]));
    const bool uniform = group_.pairing.uniform();
    if (uniform) block.sums()[0] += Dot(block(sums_[0]), block(sums_[0]));
    for (int i = 0; i < group_.size(); ++i) {
      const double share = LinkShare(group_.pairing, i);
      if (!uniform) block.sums()[0] += share * Dot(block(scores[i]), block(sums_[i]));
      block.sums()[1] += share * Dot(block(scores[i]), block(scores[i]));
    }
  });
  ScoreSweep(sums[0], sums[1], reports, result);
}

absl::StatusOr<std::vector<WeightsReport>> Sweeper::StepWeights(const WeightsStep& step) {
  while (std::ssize(sums_) < coupling_.sum_count()) sums_.push_back(Matrix::Like(state_.duals[0]));
  std::vector<WeightsReport> reports(group_.size());
  SumBases(step);
  RETURN_IF_ERROR(group_.ForEach(Phase::kWeights, [&](std::int64_t i) -> absl::Status {
    const int view = static_cast<int>(i);
    const auto target = WeightsTarget(group_.size(), state_.schedule.rho,
                                      sums_[coupling_.SumOfView(view)], state_.duals[i]);
    WeightsStep own = step;
    own.weight *= LinkShare(group_.pairing, view);
    ASSIGN_OR_RETURN(reports[i], group_.links[i]->StepWeights(own, target));
    return absl::OkStatus();
  }));
  return reports;
}

absl::StatusOr<SweepResult> Sweeper::StepBases(const WeightsStep& step,
                                               const std::vector<WeightsReport>& reports) {
  SweepResult result;
  SumScores(reports, result);
  std::vector<BasisReport> bases(group_.size());
  RETURN_IF_ERROR(group_.ForEach(Phase::kBasis, [&](std::int64_t i) -> absl::Status {
    ViewLink& link = *group_.links[i];
    const auto target =
        ProcrustesTarget(state_.schedule.rho, sums_[coupling_.SumOfView(static_cast<int>(i))],
                         link.scores(), state_.duals[i]);
    ASSIGN_OR_RETURN(bases[i], link.StepBasis(target));
    return absl::OkStatus();
  }));

  double squared_steps = 0;
  BasisMoves moves;
  result.least_singular_value = INFINITY;
  for (int i = 0; i < group_.size(); ++i) {
    squared_steps += reports[i].squared_steps;
    moves.infeasibility += bases[i].moves.infeasibility;
    moves.movement += bases[i].moves.movement;
    moves.alignment += bases[i].moves.alignment;
    result.largest_change =
        std::max({result.largest_change, reports[i].largest_change, bases[i].moves.largest});
    result.least_singular_value =
        std::min(result.least_singular_value, state_.schedule.rho * bases[i].least_singular_value);
  }
  const double count = static_cast<double>(group_.size()) * settings_.options.components;
  result.primal_residual = std::sqrt(moves.infeasibility / count);
  result.basis_step = std::sqrt(moves.movement / count);
  result.alignment = moves.alignment;
  // A step is the gradient over w. The gradient's terms are the other views' sum, at most
  // 2 (I − 1), and that of a strong penalty, which shows as a deficit beyond I − 1.
  const double others = group_.size() - 1;
  const double terms = others + std::max(others, state_.schedule.rho - result.least_singular_value);
  result.stationarity =
      std::sqrt(std::max(moves.movement, squared_steps) / count) * step.weight / terms;
  return result;
}

void Sweeper::StepDuals() {
  const std::vector<MatrixView> scores = group_.Scores();
  const std::vector<MatrixView> bases = group_.Bases();
  ForBlocks(group_.compute, sums_[0], 0, [&](const Block& block) {
    for (int i = 0; i < group_.size(); ++i)
      AddDifference(block(state_.duals[i]), state_.schedule.rho, block(scores[i]), block(bases[i]));
  });
}

}  // namespace sumcor
