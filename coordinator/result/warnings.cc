#include "coordinator/result/warnings.h"

#include <algorithm>
#include <cmath>

#include "core/base/message_text.h"
#include "core/data/view.h"

namespace sumcor {
namespace {

std::string TerminationText(const Summary& summary, const FitOptions& options) {
  if (summary.termination == Termination::kIterationLimit) {
    return fmt::format(
        "did not converge in {}: primal residual {:.1e} and stationarity {:.1e}, against a "
        "tolerance of {:g}. Raise ‹--max-iterations›",
        Count(summary.iterations, "iteration"), summary.primal_residual, summary.stationarity,
        summary.tolerance);
  }
  if (summary.termination == Termination::kCancelled)
    return "did not converge: the fit was cancelled";
  if (summary.termination == Termination::kConverged && options.target_captured &&
      summary.captured < *options.target_captured) {
    return fmt::format("converged without reaching the target of {}% captured",
                       *options.target_captured);
  }
  return "";
}

std::string ConstrainedAway(const ViewGroup& group, const Summary& summary) {
  const auto first = std::ranges::find_if(summary.correlations, [](double x) { return x <= 0; });
  const auto bound = std::ranges::find_if(
      group.links, [](const ViewLink* link) { return !link->info().penalty.negatable(); });
  if (first == summary.correlations.end() || bound == group.links.end()) return "";
  const bool none = first == summary.correlations.begin();
  return fmt::format(
      "under {}, {} positive correlation, so component {} is the weakest relation, "
      "and not the strongest. If a view runs the other way, negate it, or constrain only one, "
      "as in ‹--penalty {}=nonneg›{}",
      (*bound)->info().penalty.ToString(), none ? "the views have no" : "there is no further",
      first - summary.correlations.begin() + 1, (*bound)->info().name,
      none ? "" : ". Or lower ‹-k›");
}

std::string BeneathTheRank(const ViewGroup& group, const Summary& summary) {
  constexpr double kClearlyAboveChance = 1.3;
  double chance = 0;
  int most = 0;
  for (const ViewLink* link : group.links) {
    const ViewInfo& view = link->info();
    chance = std::max(chance, 2 * std::sqrt(view.directions / static_cast<double>(view.samples)));
    most = std::max(most, view.directions);
  }
  if (most == 0 || summary.correlations[0] > std::min(0.5, kClearlyAboveChance * chance)) return "";
  return fmt::format(
      "within their {} leading directions, the views agree no more than noise would. What they "
      "share may lie beneath those: try ‹--rank full›",
      most);
}

struct Strongest {
  double correlation = -1;
  std::int64_t rows = 0;
};

// The best of the components' mean correlations, over the linked pairs with the view, or without.
Strongest StrongestOf(const std::vector<PairSummary>& pairs, const std::string& view, bool with) {
  std::vector<double> sums;
  double count = 0;
  std::int64_t rows = 0;
  for (const PairSummary& pair : pairs) {
    if (pair.link == 0 || pair.correlations.empty() || (pair.a == view || pair.b == view) != with)
      continue;
    sums.resize(pair.correlations.size());
    for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += pair.correlations[k];
    ++count;
    rows = std::max(rows, pair.rows);
  }
  return sums.empty() ? Strongest()
                      : Strongest{*std::max_element(sums.begin(), sums.end()) / count, rows};
}

}  // namespace

std::string FollowsDepth(const Summary& summary, int view, const std::vector<double>& correlations,
                         Normalization::Kind normalization) {
  // Of the component's correlation, if the other views follow the depth as closely.
  constexpr double kExplained = 0.5;
  constexpr double kClearlyFollows = 4;  // Standard errors.

  const auto closest =
      std::ranges::max_element(correlations, {}, [](double x) { return std::abs(x); });
  if (closest == correlations.end()) return "";
  const std::int64_t k = closest - correlations.begin();
  const double size = std::abs(*closest);
  if (size * size < kExplained * summary.correlations[k] ||
      size < std::min(0.7, kClearlyFollows / std::sqrt(static_cast<double>(summary.rows))))
    return "";
  const bool raw = normalization == Normalization::kNone;
  const char* cure =
      raw ? "‹--normalize log›. A panel too small to have a depth takes ‹--normalize log1p›"
          : "the logarithm of each row's total, and its square, in ‹--covariates›";
  return fmt::format(
      "{} {} component {} follows its row totals, with a correlation of {:.2f}. If those only "
      "reflect sequencing depth or the like, give {}",
      Label(summary.views[view].name, ""),
      raw ? "looks like raw counts, and"
          : fmt::format("is normalised by {}, yet", kNormalizationNames[normalization]),
      k + 1, size, cure);
}

Warnings WarnOfIdleViews(const Summary& summary) {
  constexpr double kClearlyLess = 0.6;
  constexpr double kClearEvidence = 3;  // Standard errors.

  const std::vector<PairSummary>& pairs = summary.holdout ? summary.holdout->pairs : summary.pairs;
  const auto components = static_cast<double>(summary.correlations.size());
  Warnings warnings;
  for (const ViewSummary& view : summary.views) {
    const Strongest own = StrongestOf(pairs, view.name, true);
    const Strongest rest = StrongestOf(pairs, view.name, false);
    if (own.rows == 0 || rest.rows == 0) continue;
    // On new rows, noise gives the largest of K normal deviates; in training, it is fitted too.
    const double chance = summary.holdout ? std::sqrt(2 * std::log(components)) + 2
                                          : std::sqrt(static_cast<double>(view.selected_features)) +
                                                std::sqrt(components) + 1;
    if (own.correlation * std::sqrt(static_cast<double>(own.rows)) > chance ||
        own.correlation > kClearlyLess * rest.correlation ||
        !(std::atanh(std::min(rest.correlation, 0.999)) *
              std::sqrt(static_cast<double>(rest.rows - 3)) >
          kClearEvidence))
      continue;
    Warn(warnings, code::kIdleView,
         "{} seems to take no part: on the {} rows it correlates with the "
         "other views at {:.2f} at "
         "best, as noise could, while they reach {:.2f}. "
         "Check that its rows are the same samples{}",
         Label(view.name, ""), summary.holdout ? "held-out" : "training", own.correlation,
         rest.correlation, view.name == summary.outcome ? "" : ", or leave it out");
  }
  return warnings;
}

Warnings WarningsOf(const ViewGroup& group, const SolveSettings& settings, const Summary& summary,
                    const std::vector<ViewResult>& views) {
  Warnings warnings;
  for (int i = 0; i < group.size(); ++i) {
    const ViewInfo& view = group.links[i]->info();
    warnings.Add(view.notes, Label(view.name, "") + ": ");
    warnings.Add(code::kFollowsDepth,
                 FollowsDepth(summary, i, views[i].depth_correlations, view.normalization));
    const std::int64_t wanted = std::min(view.penalty.features, view.varying_features);
    const std::int64_t selected = summary.views[i].selected_features;
    if (wanted > 0 && std::abs(selected - wanted) > std::max<std::int64_t>(1, wanted / 10)) {
      Warn(warnings, code::kRequestNotMet,
           "{}: no strength gave about {} features; the nearest gives {}", Label(view.name, ""),
           wanted, selected);
    }
  }
  warnings.Add(code::kDoubtfulComponent, ConstrainedAway(group, summary));
  warnings.Add(code::kDoubtfulComponent, BeneathTheRank(group, summary));
  warnings.Add(settings.warnings);
  warnings.Add(
      summary.termination == Termination::kConverged ? code::kRequestNotMet : code::kNotConverged,
      TerminationText(summary, settings.options));
  return warnings;
}

}  // namespace sumcor
