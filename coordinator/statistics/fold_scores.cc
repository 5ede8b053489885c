#include "coordinator/statistics/fold_scores.h"

#include <algorithm>
#include <cmath>

#include "core/base/status.h"
#include "core/base/steps.h"
#include "core/base/tuning.h"

namespace sumcor {

std::vector<double> RidgePath() {
  std::vector<double> path;
  for (int power = tuning::kStrongestRidgePower; power >= tuning::kWeakestRidgePower; --power)
    path.push_back(std::pow(3, power));
  return path;
}

absl::Status FoldScores::Add(const std::vector<double>& shares, ScoreFold score) {
  for (std::int64_t fold = 0; fold < std::ssize(folds_); ++fold) {
    const std::string name = fmt::format("{} from {:.3g}, fold {}", term_, shares[0], fold);
    const Step step = StepOf("cross_validation", fmt::format("cross-validating {}: fold", term_),
                             fold, std::ssize(folds_));
    const auto found = fit_.Round(name, step, [&](Rounds::Numbers& captured) {
      return skipped_.contains(fold) ? BadInput("{}", refusal_)
                                     : score(name, folds_[fold], shares, captured);
    });
    if (!found.ok() && !absl::IsInvalidArgument(found.status())) return found.status();
    if (!found.ok() && skipped_.insert(fold).second) refusal_ = MarkedMessage(found.status());
    for (std::size_t at = 0; at < shares.size(); ++at)
      scores_[shares[at]].push_back(found.ok() ? found->at(at) : 0);
  }
  if (skipped_.size() + 2 <= folds_.size()) return absl::OkStatus();
  return BadInput("in the folds of the cross-validation: {}", refusal_);
}

absl::Status FoldScores::Lengthen(ScoreFold score) {
  for (int round = 0; round < tuning::kMostLengthenings; ++round) {
    const auto weakest = scores_.upper_bound(0);
    const double best = Best();
    const bool upwards = best == scores_.rbegin()->first;
    if (!upwards && best != weakest->first) break;
    const double neighbour =
        upwards ? std::next(scores_.rbegin())->first : std::next(weakest)->first;
    if (Gain(best, neighbour).first < tuning::kLeastGain) break;
    std::vector<double> more(tuning::kLengthening);
    for (int step = 0; step < tuning::kLengthening; ++step)
      more[step] = best * std::pow(3, upwards ? tuning::kLengthening - step : -1 - step);
    RETURN_IF_ERROR(Add(more, score));
  }
  return absl::OkStatus();
}

double FoldScores::Mean(double share) const {
  double sum = 0;
  for (std::size_t fold = 0; fold < folds_.size(); ++fold)
    sum += skipped_.contains(fold) ? 0 : scores_.at(share)[fold];
  return sum / static_cast<double>(folds_.size() - skipped_.size());
}

std::pair<double, double> FoldScores::Gain(double share, double on) const {
  const double mean = Mean(share) - Mean(on);
  double squares = 0;
  for (std::size_t fold = 0; fold < folds_.size(); ++fold)
    squares += skipped_.contains(fold)
                   ? 0
                   : std::pow(scores_.at(share)[fold] - scores_.at(on)[fold] - mean, 2);
  return {mean, std::sqrt(squares / static_cast<double>(folds_.size() - skipped_.size() - 1))};
}

double FoldScores::Best() const {
  double best = scores_.begin()->first;
  for (const auto& [share, scores] : scores_) best = Mean(share) > Mean(best) ? share : best;
  return best;
}

double FoldScores::BestClearlyBeyond(double usual) const {
  double best = usual;
  for (const auto& [share, scores] : scores_) {
    const auto [gain, spread] = Gain(share, usual);
    const bool clear = gain > std::max(spread * tuning::kClearGain, tuning::kLeastGain);
    if (clear && Mean(share) > Mean(best)) best = share;
  }
  return best;
}

double FoldScores::StrongestNearBest() const {
  const double best = Best();
  double strongest = best;
  const double count = std::min(static_cast<double>(fit_.plan.options.folds),
                                static_cast<double>(folds_.size() - skipped_.size()));
  for (auto at = scores_.upper_bound(best); at != scores_.end(); ++at) {
    const auto [loss, spread] = Gain(best, at->first);
    if (loss <= spread / std::sqrt(count) / 2) strongest = at->first;
  }
  return strongest;
}

void FoldScores::Record(double chosen, Tuning& tuning) const {
  std::erase_if(tuning.path, [&](const TuningStep& step) { return step.term == term_; });
  for (const auto& [share, scores] : scores_) {
    const bool usual = share == kAsTheyAre;
    tuning.path.push_back(
        {usual ? "auto" : term_, usual ? 1 : share, Mean(share), share == chosen});
  }
  if (skipped_.empty()) return;
  Warn(tuning.warnings, code::kFewerRounds, "skipped {} of {} folds in choosing {}: {}",
       skipped_.size(), folds_.size(), term_, refusal_);
}

}  // namespace sumcor
