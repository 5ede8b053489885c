#include "coordinator/statistics/feature_count_search.h"

#include <cmath>
#include <tuple>

#include "core/base/status.h"
#include "core/base/steps.h"
#include "core/base/tuning.h"

namespace sumcor {
namespace {

// The relative error of each view's count, or NaN where there is none to match.
absl::Status CountErrors(const FitSplit& trial, const Tuning& tuning, std::vector<double>& errors) {
  ASSIGN_OR_RETURN(const ViewGroup group, trial.Prepare());
  ASSIGN_OR_RETURN(const std::vector<WeightsSummary> views, trial.Try(group, tuning, {}));
  errors.assign(views.size(), NAN);
  for (std::size_t i = 0; i < views.size(); ++i) {
    const std::int64_t wanted = trial.problem.penalties[i].features;
    if (wanted == 0 || trial.problem.penalties[i].panel != Penalty::kNoPanel ||
        wanted >= group.links[i]->info().varying_features)
      continue;
    errors[i] =
        static_cast<double>(views[i].selected_features - wanted) / static_cast<double>(wanted);
  }
  return absl::OkStatus();
}

}  // namespace

// Bisects every view's strength at once, on a logarithmic scale. Each trial is solved as the
// main fit will be, since the count depends on the start and on the tolerance.
absl::Status MatchFeatureCounts(const FitSplit& fit, Tuning& tuning) {
  struct Search {
    double low = 1e-4, high = 1e3, next = 0.1, best = 0, error = INFINITY;
  };
  std::vector<Search> searches(fit.problem.penalties.size());
  // A ridge spreads the weight over many features, so as the selection nears its limit, a ridge
  // that is ours to choose gives way.
  const std::vector<Penalty> before = tuning.shares;
  const auto set = [&](std::size_t i, double odds) {
    const Penalty& asked = fit.problem.penalties[i];
    if (asked.features == 0 || asked.panel != Penalty::kNoPanel) return;
    Penalty& share = tuning.shares[i];
    (Tunes(asked, kL1Term) ? share.l1 : share.l21) = 0.95 * odds / (1 + odds);
    share.ridge = before[i].ridge / (1 + 4 * odds * odds);
  };
  for (int round = 0; round < tuning::kMaxFeatureCountRounds; ++round) {
    for (std::size_t i = 0; i < searches.size(); ++i) set(i, searches[i].next);
    const std::string name = fmt::format("trial {}", round);
    const Step step =
        StepOf("feature_count", "finding the strength for --features: trial", round, 0);
    ASSIGN_OR_RETURN(
        const std::vector<double> errors, fit.Round(name, step, [&](Rounds::Numbers& found) {
          return CountErrors(fit.Nested(name, {fit.split().training, {}}), tuning, found);
        }));
    bool done = true;
    for (std::size_t i = 0; i < searches.size(); ++i) {
      Search& search = searches[i];
      const double error = errors.at(i);
      if (std::isnan(error)) continue;
      if (std::abs(error) <= search.error)
        std::tie(search.error, search.best) = std::pair(std::abs(error), search.next);
      if (std::abs(error) <= tuning::kFeatureCountError) continue;
      done = false;
      (error > 0 ? search.low : search.high) = search.next;
      search.next = std::sqrt(search.low * search.high);
    }
    if (done) break;
  }
  for (std::size_t i = 0; i < searches.size(); ++i) set(i, searches[i].best);
  return absl::OkStatus();
}

}  // namespace sumcor
