#include "coordinator/plan/dependent_rows.h"

#include <algorithm>
#include <map>
#include <set>

#include "core/base/message_text.h"

namespace sumcor {
namespace {

using SamplePairs = std::set<std::pair<std::int64_t, std::int64_t>>;

// Samples of different groups that are equal in this view, each with the first of its kind.
SamplePairs RepeatedSamples(const Problem& problem, std::size_t view) {
  const RowList& repeats = problem.sources[view]->source_info().patterns.repeats;
  if (repeats.empty()) return {};
  std::map<std::int64_t, std::int64_t> kind_of_row;
  for (std::size_t at = 0; at < repeats.size(); ++at)
    kind_of_row[repeats[at]] = repeats[at - at % 2];
  std::map<std::int64_t, std::int64_t> firsts;
  SamplePairs pairs;
  for (std::int64_t s = 0; s < problem.alignment.samples; ++s) {
    if (!problem.alignment.Has(view, s)) continue;
    const auto kind = kind_of_row.find(problem.alignment.RowOf(view, s));
    if (kind == kind_of_row.end()) continue;
    const auto [first, is_new] = firsts.emplace(kind->second, s);
    if (!is_new && (problem.groups.empty() || problem.groups[s] != problem.groups[first->second]))
      pairs.emplace(first->second, s);
  }
  return pairs;
}

std::string WarnOfRepeats(const Problem& problem) {
  constexpr std::int64_t kRowsToDrownOne = 500;
  // A sample that is measured twice has one outcome, which says nothing here.
  const int enough = problem.design.outcome >= 0 && problem.sources.size() == 2 ? 1 : 2;
  std::map<SamplePairs::value_type, int> views;
  for (std::size_t i = 0; i < problem.sources.size(); ++i) {
    for (const auto& pair : RepeatedSamples(problem, i)) ++views[pair];
  }
  std::erase_if(views, [&](const auto& pair) { return pair.second < enough; });
  const Alignment& alignment = problem.alignment;
  if (views.empty() || std::ssize(views) * kRowsToDrownOne < alignment.samples) return "";
  const auto name = [&](std::int64_t s) {
    return alignment.ids.empty() ? std::to_string(alignment.RowOf(0, s) + 1)
                                 : Quote(alignment.ids[s]);
  };
  const auto [first, second] = views.begin()->first;
  return fmt::format(
      "found {}: {} and {}, for one, are equal. A repeat can pass for a component, and "
      "flatters p-values and held-out figures. Remove the repeats, or keep them together with "
      "‹--groups›",
      Count(std::ssize(views), "repeated row"), name(first), name(second));
}

std::string WarnOfAlikeNeighbours(const Problem& problem) {
  std::vector<std::string> views;
  for (const ViewSource* source : problem.sources) {
    if (source->source_info().patterns.alike_neighbours)
      views.push_back(source->source_info().name);
  }
  if (views.size() < 2 || problem.options.ordered || !problem.groups.empty()) return "";
  return fmt::format(
      "neighbouring rows are alike in {}. Unrelated series then correlate by chance, which "
      "p-values and held-out rows do not show. If the rows follow time or position, give "
      "‹--ordered›; if they are repeats of a subject, ‹--groups›",
      QuoteSome(views));
}

}  // namespace

Warnings WarnOfDependentRows(const Problem& problem) {
  Warnings warnings;
  if (problem.moments != nullptr) return warnings;
  warnings.Add(code::kDependentRows, WarnOfRepeats(problem));
  warnings.Add(code::kDependentRows, WarnOfAlikeNeighbours(problem));
  return warnings;
}

}  // namespace sumcor
