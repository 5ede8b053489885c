#include "coordinator/statistics/permutation_test.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "coordinator/statistics/refit.h"
#include "coordinator/statistics/splits.h"
#include "core/base/status.h"

namespace sumcor {
namespace {

struct TestStatistic {
  TestStatistic(std::vector<double> penalized, const std::vector<double>& correlations)
      : penalized_correlations(std::move(penalized)),
        penalty_shares(penalized_correlations.size()),
        by_share(penalized_correlations.size()) {
    std::transform(correlations.begin(), correlations.end(), penalized_correlations.begin(),
                   penalty_shares.begin(), std::minus());
    std::iota(by_share.begin(), by_share.end(), 0);
    std::stable_sort(by_share.begin(), by_share.end(),
                     [&](auto a, auto b) { return penalty_shares[a] < penalty_shares[b]; });
  }
  std::vector<double> penalized_correlations;
  std::vector<double> penalty_shares;
  std::vector<std::size_t> by_share;
};

// The penalized correlations, then the plain ones.
absl::StatusOr<std::vector<double>> FitShuffled(const AlignedViews& aligned, const Tuning& tuning,
                                                const RowList& training, std::uint64_t round) {
  std::vector<RowList> samples(aligned.sources.size(), training);
  // Each view keeps its gaps where they are.
  for (std::uint64_t i = 0; i < samples.size(); ++i) {
    const auto lacks = [&](std::int64_t sample) { return !aligned.alignment.Has(i, sample); };
    RowList own = training;
    std::erase_if(own, lacks);
    own = Shuffled(aligned, own, kPermutationStream + (i << 8) + (round << 32));
    auto next = own.begin();
    for (std::int64_t& sample : samples[i]) sample = lacks(sample) ? sample : *next++;
  }
  const absl::StatusOr<FitResult> null = Refit(aligned, tuning, samples, {});
  RETURN_IF_ERROR(At("in the permutation test", null.status()));
  std::vector<double> numbers = null->penalized_correlations;
  const std::vector<double>& correlations = null->model.summary.correlations;
  numbers.insert(numbers.end(), correlations.begin(), correlations.end());
  return numbers;
}

}  // namespace

absl::Status AddPValues(const AlignedViews& aligned, const Tuning& tuning, const RowList& training,
                        const std::vector<double>& penalized_correlations, Summary& summary) {
  const int count = aligned.options.permutations;
  // Statistics this close are a tie, as when every permutation reaches a correlation of 1.
  const double slack = std::max(1e-9, summary.tolerance * summary.tolerance * 100);
  std::vector<TestStatistic> fits = {TestStatistic(penalized_correlations, summary.correlations)};
  for (int round = 0; round < count; ++round) {
    ASSIGN_OR_RETURN(const std::vector<double> numbers, aligned.rounds.Run([&] {
      aligned.Announce(fmt::format("permutation {} of {}", round + 1, count));
      return FitShuffled(aligned, tuning, training, round);
    }));
    const auto middle = numbers.begin() + std::ssize(numbers) / 2;
    fits.emplace_back(std::vector(numbers.begin(), middle), std::vector(middle, numbers.end()));
  }
  // The second cheapest direction of a view costs more than the cheapest whatever the other views
  // do, so each cost is judged against those of its own rank. All fits count alike, which keeps the
  // test exact.
  std::vector<double> usual_shares(penalized_correlations.size());
  for (const TestStatistic& fit : fits) {
    for (std::size_t rank = 0; rank < penalized_correlations.size(); ++rank)
      usual_shares[rank] += fit.penalty_shares[fit.by_share[rank]] / (count + 1);
  }
  std::vector<double> largest;
  for (TestStatistic& fit : fits) {
    for (std::size_t rank = 0; rank < penalized_correlations.size(); ++rank)
      fit.penalized_correlations[fit.by_share[rank]] += usual_shares[rank];
    largest.push_back(
        *std::max_element(fit.penalized_correlations.begin(), fit.penalized_correlations.end()));
  }
  for (const double gain : fits[0].penalized_correlations) {
    const auto as_large = std::count_if(largest.begin(), largest.end(),
                                        [&](double other) { return other >= gain - slack; });
    summary.p_values.push_back(static_cast<double>(as_large) / (count + 1));
  }
  summary.permutations = count;
  return absl::OkStatus();
}

}  // namespace sumcor
