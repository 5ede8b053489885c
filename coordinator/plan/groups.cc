#include "coordinator/plan/groups.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/data/stored_values.h"
#include "core/data/subset.h"

namespace sumcor {
namespace {

// `table` holds a code, or the indicators of a category.
RowList NumberGroups(const View& table, const std::vector<std::string>& ids) {
  std::vector<double> codes(table.rows());
  ForValues(table, [&](std::int64_t r, std::int64_t c, std::int64_t at) {
    codes[r] += static_cast<double>(c + 1) * ValuesOf(table)[at];
  });
  RowList order(table.rows());
  std::iota(order.begin(), order.end(), 0);
  if (!ids.empty())
    std::sort(order.begin(), order.end(), [&](auto a, auto b) { return ids[a] < ids[b]; });
  RowList groups(table.rows());
  std::map<double, std::int64_t> numbers;
  for (const std::int64_t sample : order)
    groups[sample] = numbers.emplace(codes[sample], numbers.size()).first->second;
  return groups;
}

}  // namespace

absl::StatusOr<RowList> FetchGroups(ViewSource& table, const RowList& rows,
                                    const std::vector<std::string>& ids, Warnings& warnings) {
  constexpr std::int64_t kFewestGroups = 4;
  const SourceInfo& info = table.source_info();
  const InspectedView& read = info.inspected;
  const bool one_category =
      read.categories.size() == 1 && std::ssize(read.categories[0].levels) == read.features;
  if (info.kind == ViewKind::kText || (read.features != 1 && !one_category)) {
    return BadInput(
        "{} must have one column beside its IDs, with each row's subject or family, but has {}. "
        "Leave out the others with ‹--drop-column›, or name the IDs with ‹--id-column›",
        info.Label(), info.kind == ViewKind::kText ? "sentences" : QuoteSome(read.first_features));
  }
  ASSIGN_OR_RETURN(const View view, table.Fetch(rows));
  warnings.Add(view.notes, fmt::format("groups {}: ", Quote(info.name)));
  RowList groups = NumberGroups(view, ids);
  const std::int64_t count = *std::max_element(groups.begin(), groups.end()) + 1;
  if (count >= kFewestGroups) return groups;
  return BadInput(
      "{} has only {}, too few to split or shuffle. Groups are the independent units, such as "
      "subjects. For batches or treatments, use ‹--covariates› or ‹--outcome›",
      info.Label(), Count(count, "group"));
}

RowList GroupStarts(const RowList& groups, const RowList& order) {
  RowList starts;
  for (std::int64_t at = 0; at < std::ssize(order); ++at) {
    if (at == 0 || groups.empty() || groups[order[at]] != groups[order[at - 1]])
      starts.push_back(at);
  }
  starts.push_back(std::ssize(order));
  return starts;
}

}  // namespace sumcor
