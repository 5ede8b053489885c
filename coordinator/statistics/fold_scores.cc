#include "coordinator/statistics/fold_scores.h"

#include <algorithm>
#include <cmath>

#include "coordinator/statistics/groups.h"
#include "coordinator/statistics/splits.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/tuning.h"

namespace sumcor {

absl::StatusOr<std::vector<Fold>> MakeFolds(const AlignedViews& aligned, const RowList& training,
                                            int repeats, std::vector<std::string>& warnings) {
  const FitOptions& options = aligned.options;
  const std::int64_t fewest = options.components + 2;
  std::int64_t count = std::min<std::int64_t>(options.folds, std::ssize(training) / fewest);
  if (count < 2) {
    return BadInput(
        "cross-validation needs {} rows for {}, but there are {}. Lower ‹-k›, or give the strength",
        2 * fewest, Count(options.components, "component"), training.size());
  }
  std::string reason = fmt::format("for {}, each needs {} of the {} rows",
                                   Count(options.components, "component"), fewest, training.size());
  const std::int64_t groups =
      std::ssize(GroupStarts(aligned.groups, Shuffled(aligned, training, kSplitStream))) - 1;
  if (groups < count) std::tie(count, reason) = std::pair(groups, "there are no more groups");
  const std::string warning =
      fmt::format("used {} folds, not {}: {}", count, options.folds, reason);
  if (count < options.folds && std::count(warnings.begin(), warnings.end(), warning) == 0)
    warnings.push_back(warning);
  std::vector<Fold> folds(repeats * count);
  for (std::uint64_t repeat = 0; std::cmp_less(repeat, repeats); ++repeat) {
    const RowList order = Shuffled(aligned, training, kSplitStream + (repeat << 8));
    const RowList starts = GroupStarts(aligned.groups, order);
    const auto first = folds.begin() + repeat * count;
    for (std::int64_t group = 0; group < groups; ++group) {
      Fold& smallest = *std::min_element(
          first, first + count, [](const Fold& a, const Fold& b) { return a.size() < b.size(); });
      for (std::int64_t at = starts[group]; at < starts[group + 1]; ++at)
        smallest.push_back(std::lower_bound(training.begin(), training.end(), order[at]) -
                           training.begin());
    }
  }
  return folds;
}

std::vector<double> RidgePath() {
  std::vector<double> path;
  for (int power = tuning::kStrongestRidgePower; power >= tuning::kWeakestRidgePower; --power)
    path.push_back(std::pow(3, power));
  return path;
}

absl::Status FoldScores::Add(const std::vector<double>& shares, ScoreFold score) {
  RoundLog& log = aligned_.rounds;
  for (std::size_t fold = 0; fold < folds_.size(); ++fold) {
    ASSIGN_OR_RETURN(
        const RoundLog::Numbers found, log.Run([&]() -> absl::StatusOr<RoundLog::Numbers> {
          if (skipped_.contains(fold)) return RoundLog::Numbers();
          aligned_.Announce(
              fmt::format("cross-validating {}: fold {} of {}", term_, fold + 1, folds_.size()));
          absl::StatusOr<RoundLog::Numbers> numbers = score(folds_[fold], shares);
          if (!absl::IsInvalidArgument(numbers.status())) return numbers;
          log.refusal = MarkedMessage(numbers.status());
          return RoundLog::Numbers();
        }));
    if (found.size() != shares.size()) skipped_.insert(fold);
    for (std::size_t step = 0; step < shares.size(); ++step)
      scores_[shares[step]].push_back(skipped_.contains(fold) ? 0 : found[step]);
  }
  refusal_ = log.refusal;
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
  const double count = std::min(static_cast<double>(aligned_.options.folds),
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
  tuning.warnings.push_back(fmt::format("skipped {} of {} folds in choosing {}: {}",
                                        skipped_.size(), folds_.size(), term_, refusal_));
}

}  // namespace sumcor
