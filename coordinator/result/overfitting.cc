#include "coordinator/result/overfitting.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/base/message_text.h"
#include "core/base/tuning.h"

namespace sumcor {
namespace {

constexpr const char* kJudge = "Judge it by ‹--holdout›, ‹--permutations› or ‹`sumcor evaluate`›";
// New rows that keep this share of the training figure bear it out.
constexpr double kHoldsUp = 0.5;

// The top canonical correlation between two views of pure noise, as their sizes grow (Wachter,
// 1980). `x` and `y` are their directions for each row.
double NoiseCorrelation(double x, double y) {
  return x + y >= 1 ? 1 : std::sqrt(x * (1 - y)) + std::sqrt(y * (1 - x));
}

bool Selects(const ViewLink* link) {
  return link->info().penalty.selects() || link->info().penalty.features > 0;
}

// "component 2", or "components 2, 3 and 7 more".
std::string NameComponents(const std::vector<std::size_t>& numbers) {
  constexpr std::size_t kNamed = 5;
  if (numbers.size() == 1) return fmt::format("component {}", numbers[0]);
  const auto last = numbers.begin() + std::min(kNamed, numbers.size() - 1);
  return fmt::format("components {} and {}", fmt::join(numbers.begin(), last, ", "),
                     numbers.size() > kNamed + 1 ? fmt::format("{} more", numbers.size() - kNamed)
                                                 : std::to_string(*last));
}

std::string JudgeByHeldOutRows(const Summary& summary, const std::string& cure) {
  const HeldOut& held_out = *summary.holdout;
  std::vector<std::size_t> failed;
  for (std::size_t k = 0; k < summary.correlations.size(); ++k) {
    if (held_out.correlations[k] < kHoldsUp * summary.correlations[k] &&
        (held_out.intervals.empty() || held_out.intervals[k][1] < summary.correlations[k]))
      failed.push_back(k + 1);
  }
  if (failed.empty()) return "";
  const std::size_t first = failed[0] - 1;
  return fmt::format(
      "the fit is bound to overfit in {}: {} correlation falls from {:.2f} to {:.2f} on the "
      "held-out rows{}",
      NameComponents(failed), failed.size() == 1 ? "its" : "the first one's",
      summary.correlations[first], held_out.correlations[first],
      first > 0 && cure.empty() && !summary.supported_components ? ". Lower ‹-k›" : cure);
}

std::string JudgeByPValues(const Summary& summary, const std::string& cure) {
  std::vector<std::size_t> failed;
  for (std::size_t k = 0; k < summary.p_values.size(); ++k) {
    if (summary.p_values[k] > std::max(tuning::kLevel, 1.5 / (summary.permutations + 1)))
      failed.push_back(k + 1);
  }
  if (failed.empty()) return "";
  if (summary.axes == "variance")
    return fmt::format(
        "the test supports only {}, so any of these {} may hold overfit noise. Lower ‹-k›",
        Count(static_cast<std::int64_t>(failed[0]) - 1, "component"), summary.p_values.size());
  return fmt::format(
      "{} may be overfit noise: {} p = {:.2g}, though its training correlation is {:.2f}{}",
      NameComponents(failed), failed.size() == 1 ? "it has" : "the first has",
      summary.p_values[failed[0] - 1], summary.correlations[failed[0] - 1], cure);
}

}  // namespace

Chance ChanceOf(const ViewGroup& group, const std::vector<ViewResult>& views) {
  const auto room = [&](int i, int k) {
    const ViewInfo& view = group.links[i]->info();
    return std::min(views[i].rivals[k], static_cast<double>(view.varying_features)) /
           static_cast<double>(view.samples - view.covariate_rank);
  };
  const auto needs_penalty = [&](int i) {
    return group.links[i]->info().penalty.none() && room(i, 0) > 1.0 / tuning::kPlentyOfRows;
  };
  // A view that selects has as many directions as it keeps, and the choice of which to keep.
  const auto kept = [&](int i) {
    const auto features = static_cast<double>(group.links[i]->info().varying_features);
    return Selects(group.links[i])
               ? std::min(features, static_cast<double>(views[i].selected_features))
               : features;
  };
  const auto after_selection = [&](int a, int b, int k) {
    std::array<double, 2> rooms{};
    double choice = 0;
    for (const int i : {a, b}) {
      const ViewInfo& view = group.links[i]->info();
      const auto rows = static_cast<double>(view.samples - view.covariate_rank);
      rooms[i == a ? 0 : 1] = std::min(room(i, k), kept(i) / rows);
      choice += kept(i) * std::log(static_cast<double>(view.varying_features) / kept(i)) / rows;
    }
    return std::sqrt(1 -
                     (1 - std::pow(NoiseCorrelation(rooms[0], rooms[1]), 2)) * std::exp(-choice));
  };
  Chance chance{std::vector<double>(group.pairing.components), {}};
  std::vector<double> means(group.pairing.components);
  double links = 0;
  for (int a = 0; a < group.size(); ++a) {
    for (int b = a + 1; b < group.size(); ++b) {
      links += group.pairing.Link(a, b);
      for (int k = 0; group.pairing.Link(a, b) > 0 && k < group.pairing.components; ++k) {
        const double correlation =
            std::min(NoiseCorrelation(room(a, k), room(b, k)), after_selection(a, b, k));
        means[k] += group.pairing.Link(a, b) * correlation;
        if (correlation <= chance.correlations[k]) continue;
        chance.correlations[k] = correlation;
        if (k > 0) continue;
        chance.views = {group.pairing.names[a], group.pairing.names[b]};
        chance.unpenalized = needs_penalty(a) || needs_penalty(b);
      }
    }
  }

  chance.selected = std::ranges::any_of(group.links, Selects);
  for (std::size_t k = 0; chance.selected && k < means.size(); ++k)
    chance.correlations[k] = means[k] / links;
  return chance;
}

std::string WarnOfOverfitting(const Summary& summary, const Chance& chance) {
  constexpr double kMisleading = 0.8;
  const bool untuned =
      std::any_of(summary.views.begin(), summary.views.end(), [](const ViewSummary& view) {
        return view.tuning == "untuned" && KindNamed(view.kind) != ViewKind::kText;
      });
  const std::string cure = chance.unpenalized ? ". Add a penalty such as ridge:cv"
                           : untuned          ? ". The ridge is untuned, so try ridge:cv"
                                              : "";
  if (summary.supported_components == 0) {
    return fmt::format(
        "the data support no component: the first has p = {:.2g}. The model holds one so that you "
        "can look at it, but it is no more than noise would give",
        summary.p_values[0]);
  }
  if (summary.holdout) return JudgeByHeldOutRows(summary, cure);
  if (!summary.p_values.empty()) return JudgeByPValues(summary, cure);

  const std::int64_t risky = std::count_if(chance.correlations.begin(), chance.correlations.end(),
                                           [](double x) { return x >= kMisleading; });
  if (chance.correlations[0] < kMisleading && 2 * risky <= std::ssize(chance.correlations))
    return "";
  // A few features that do far better than a few of noise could.
  const auto unexplained = [](double x) { return 1 - x * x; };
  if (chance.selected &&
      unexplained(summary.correlations[0]) < kHoldsUp * unexplained(chance.correlations[0]))
    return "";
  for (auto step = summary.cross_validation.rbegin(); step != summary.cross_validation.rend();
       ++step) {
    if (!step->chosen) continue;
    if (step->captured >= kHoldsUp * summary.captured) return "";
    return fmt::format(
        "the fit is bound to overfit: it captures {:.0f}% of the training rows, but about {:.0f}% "
        "in cross-validation{}. {}",
        summary.captured, std::max(0.0, step->captured), cure, kJudge);
  }
  return fmt::format(
      "the fit {} overfit: with so many features for the rows, pure noise in {} could correlate at "
      "about {:.2f}{}. {}",
      chance.correlations[0] < kMisleading ? "may" : "is bound to", QuoteSome(chance.views),
      std::ranges::max(chance.correlations), cure, kJudge);
}

}  // namespace sumcor
