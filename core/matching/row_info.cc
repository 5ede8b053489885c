#include "core/matching/row_info.h"

#include <algorithm>
#include <variant>

#include "core/base/strings.h"
#include "core/data/missing_values.h"
#include "core/data/view.h"

namespace sumcor {
namespace {

constexpr std::size_t kShown = 5;
constexpr std::size_t kMaxColumnNames = 2000;

std::vector<std::string> First(const std::vector<std::string>& names, std::size_t count) {
  return {names.begin(), names.begin() + std::min(names.size(), count)};
}

}  // namespace

RowInfo RowInfo::Of(const View& view) {
  RowInfo info{view.name, view.source, view.rows(), view.row_ids};
  info.absent = AbsentRows(view);
  if (view.missing == Missing::kDrop) info.unwanted = IncompleteRows(view);
  if (const auto* text = std::get_if<Text>(&view.data)) {
    const auto filled = [](const std::string& line) { return !Trim(line).empty(); };
    info.trailing_blanks =
        std::find_if(text->lines.rbegin(), text->lines.rend(), filled) - text->lines.rbegin();
  }
  info.origin = view.origin;
  info.origin.spare.clear();
  if (view.row_ids.empty() || view.origin.ids.empty())
    info.origin.ids = view.row_ids.empty() ? "" : "its row names";
  info.origin.ids_in_column &= !view.row_ids.empty();
  info.kind = view.kind();
  info.notes = view.notes;
  info.column_names = First(view.feature_names, kMaxColumnNames);
  info.inspected = {.name = view.name,
                    .source = view.source,
                    .format = view.reading.format,
                    .kind = KindName(view.kind()),
                    .layout = view.origin.layout,
                    .rows = view.rows(),
                    .features = view.cols(),
                    .missing_cells = view.missing == Missing::kRefuse ? 0 : MissingCells(view),
                    .ids = info.origin.ids,
                    .matched_by = "",
                    .first_ids = First(view.row_ids, kShown),
                    .first_features = First(view.feature_names, kShown),
                    .categories = view.reading.categories};
  return info;
}

RowInfo RowInfo::WithIdColumns(const View& view) {
  RowInfo info = Of(view);
  info.id_columns = FindIdColumns(view);
  return info;
}

std::string RowInfo::Label() const { return sumcor::Label(name, source); }

}  // namespace sumcor
