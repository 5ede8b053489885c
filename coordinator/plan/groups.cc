#include "coordinator/plan/groups.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/data/group_means.h"
#include "core/data/stored_values.h"
#include "core/data/subset.h"

namespace sumcor {
namespace {

absl::StatusOr<RowList> FetchLabels(ViewSource& table, const RowList& rows,
                                    const std::vector<std::string>& ids, std::string_view option,
                                    std::string_view role, Warnings& warnings) {
  const SourceInfo& info = table.source_info();
  // One row shows the columns, and a wide table is not to travel whole.
  ASSIGN_OR_RETURN(const View first, table.Fetch({rows[0]}));
  RETURN_IF_ERROR(CheckOneLabel(first, role));
  ASSIGN_OR_RETURN(const View view, table.Fetch(rows));
  warnings.Add(view.notes, fmt::format("{} {}: ", option, Quote(info.name)));
  return NumberGroups(view, ids);
}

}  // namespace

absl::StatusOr<RowList> FetchGroups(ViewSource& table, const RowList& rows,
                                    const std::vector<std::string>& ids, Warnings& warnings) {
  constexpr std::int64_t kFewestGroups = 4;
  const SourceInfo& info = table.source_info();
  ASSIGN_OR_RETURN(RowList groups,
                   FetchLabels(table, rows, ids, "groups", "subject or family", warnings));
  const std::int64_t count = *std::max_element(groups.begin(), groups.end()) + 1;
  if (count >= kFewestGroups) return groups;
  return BadInput(
      "{} has only {}, too few to split or shuffle. Groups are the independent units, such as "
      "subjects. For batches or treatments, use ‹--covariates› or ‹--outcome›",
      info.Label(), Count(count, "group"));
}

absl::StatusOr<RowList> FetchFolds(ViewSource& table, const RowList& rows,
                                   const std::vector<std::string>& ids, const RowList& groups,
                                   Warnings& warnings) {
  const std::string label = table.source_info().Label();
  ASSIGN_OR_RETURN(RowList folds, FetchLabels(table, rows, ids, "split", "fold", warnings));
  if (std::ranges::max(folds) < 1)
    return BadInput("{} gives every row the same fold. Give at least two", label);
  std::map<std::int64_t, std::int64_t> of_groups;
  for (std::size_t s = 0; s < groups.size(); ++s) {
    if (of_groups.emplace(groups[s], folds[s]).first->second != folds[s])
      return BadInput(
          "{} puts {} in another fold than the rest of its group, which would flatter the result. "
          "Give each group one fold",
          label, ids.empty() ? fmt::format("row {}", rows[s] + 1) : Quote(ids[s]));
  }
  return folds;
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
