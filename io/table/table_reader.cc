#include "io/table/table_reader.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/data/missing_values.h"
#include "core/data/subset.h"
#include "core/data/view.h"
#include "core/data/view_checks.h"
#include "core/matching/id_columns.h"
#include "io/base/reader_checks.h"
#include "io/table/labels.h"
#include "io/table/long_table.h"
#include "io/table/summary_rows.h"

namespace sumcor {
namespace {

// A line of only delimiters is a sample with missing cells. But with no ID it could match no other,
// and above or below a table it may be a spreadsheet's padding.
absl::Status SettleEmptyRows(bool has_ids, Missing missing, TableBody& body, Origin& origin) {
  const std::vector<std::int64_t> empty = std::exchange(body.empty_rows, {});
  const std::int64_t count = std::ssize(empty);
  std::int64_t leading = 0;
  std::int64_t trailing = 0;
  while (leading < count && empty[leading] == leading) ++leading;
  while (trailing < count - leading && empty[count - 1 - trailing] == body.rows - 1 - trailing)
    ++trailing;
  if (!has_ids && missing != Missing::kRefuse) {
    origin.empty_rows_at_end = trailing;
    return absl::OkStatus();
  }
  if (!has_ids && leading + trailing < count) {
    return MissingCell(
        "{} is empty, so it is a sample whose cells are missing. If it is no sample, remove it. If "
        "it is, give ‹--missing mean› or ‹--missing drop›",
        body.LinesOf({empty[leading]}));
  }
  const std::vector<std::int64_t> announced(empty.begin(), empty.end() - (has_ids ? trailing : 0));
  if (!announced.empty()) {
    Warn(body.notes, code::kLeftOutRows, "left out the empty {}{}", body.LinesOf(announced),
         has_ids ? "" : ". If a sample is missing there, give ‹--missing drop›");
  }
  body.RemoveRows(empty);
  return absl::OkStatus();
}

absl::StatusOr<View> WideTable(const TableLayout& layout, const ColumnPlan& plan, TableBody& body,
                               const ReadOptions& options, std::vector<std::string>& dropped) {
  LabelRoles roles{plan.ids, {}, {}};
  if (layout.features_in_rows) {
    for (const std::int64_t c : plan.labels) {
      if (roles.ids < 0 && !plan.ids_settled) roles.ids = c;
      if (c != roles.ids) dropped.push_back(ColumnName(layout.header, c));
    }
    RETURN_IF_ERROR(body.Refusal(layout));
  } else {
    ASSIGN_OR_RETURN(roles, AssignRoles(layout, plan, body, options));
  }
  if (const auto ids = body.labels.find(roles.ids);
      ids != body.labels.end() && DistinctShare(ids->second) == 0) {
    Warn(body.notes, code::kDoubtfulMatching, "its column of IDs, {}, is empty",
         layout.Argument(roles.ids));
    roles.ids = -1;
  }
  Origin origin{layout.description};
  RETURN_IF_ERROR(SettleEmptyRows(roles.ids >= 0, options.missing, body, origin));
  const auto labels = body.labels.find(roles.ids);
  if (layout.declared_rows >= 0 && layout.declared_rows != body.rows) {
    Warn(body.notes, code::kDoubtfulData, "line 2 announces {}, but it has {}: it may be cut off",
         Count(layout.declared_rows, "row"), body.rows);
  }
  ASSIGN_OR_RETURN(View view, FeaturesOf(layout, body, roles, options));
  if (roles.ids >= 0) {
    view.row_ids =
        labels != body.labels.end() ? std::move(labels->second) : IdsOf(body.Numbers(), 0);
    origin.ids = "column " + layout.Argument(roles.ids);
    origin.ids_in_column = true;
    origin.id_name = layout.NameOf(roles.ids);
    if (!options.id_column.empty() &&
        FindColumn(layout.header, layout.width, options.id_column) == roles.ids)
      view.reading.id_column = ColumnName(layout.header, roles.ids);
  }
  for (const std::int64_t c : roles.spare) {
    if (plan.ids_settled && c != layout.id_column) dropped.push_back(ColumnName(layout.header, c));
    if (!plan.ids_settled) origin.spare.push_back({layout.NameOf(c), std::move(body.labels[c])});
  }
  view.origin = std::move(origin);
  return view;
}

// The cells as tab-separated text, with rows and columns exchanged.
absl::StatusOr<std::string> Exchanged(const TableLayout& layout, const ColumnPlan& plan) {
  ColumnPlan as_text{.marks = plan.marks};
  as_text.labels = plan.labels;
  as_text.labels.insert(as_text.labels.end(), plan.numbers.begin(), plan.numbers.end());
  ASSIGN_OR_RETURN(TableBody body, ReadBody(layout, as_text, {}));
  body.RemoveRows(body.empty_rows);
  std::string text;
  for (const auto& [column, cells] : body.labels) {
    if (!layout.header.empty()) AppendCell(layout.header[column], text);
    for (std::size_t r = 0; r < cells.size(); ++r) {
      if (r > 0 || !layout.header.empty()) text += '\t';
      AppendCell(cells[r], text);
    }
    text += '\n';
  }
  return text;
}

// An option names one of the file's rows, or they all hold text.
bool NeedsExchange(const TableLayout& layout, const ColumnPlan& plan, const ReadOptions& options) {
  if (!layout.features_in_rows) return false;
  if (plan.numbers.empty() || options.text_as_categories) return true;
  if (options.categorical.empty() && (options.id_column.empty() || plan.ids_settled)) return false;
  RecordReader reader = layout.Rows();
  for (Record row; plan.ids >= 0 && reader.Next(row);) {
    const std::string name = plan.ids < row.width() ? row.cells[plan.ids].Unescaped() : "";
    if (name == options.id_column ||
        std::count(options.categorical.begin(), options.categorical.end(), name) > 0)
      return !name.empty();
  }
  return false;
}

absl::StatusOr<View> ReadExchanged(const TableLayout& layout, const ColumnPlan& plan,
                                   ReadOptions options, const ReadHints& hints) {
  ASSIGN_OR_RETURN(const std::string text, Exchanged(layout, plan));
  options.transpose = false;
  options.delimiter = '\t';
  options.decimal = layout.decimal;
  options.header = plan.ids >= 0;
  if (plan.ids_settled && options.ids != Ids::kIgnore) options.ids = Ids::kAuto;
  if (FindColumn(layout.header, layout.width, options.id_column) >= 0) options.id_column.clear();
  options.columns.clear();
  absl::StatusOr<View> view = OnlyView(ReadTable(text, options, hints));
  RETURN_IF_ERROR(At("with its rows and columns exchanged", view.status()));
  view->reading.transposed = true;
  view->reading.columns = plan.block;
  view->reading.decimal = layout.decimal == ',' ? ',' : 0;
  view->reading.delimiter = 0;
  view->origin.layout = layout.description + ", features in rows";
  view->notes.Add(std::exchange(view->notes, layout.notes));
  return view;
}

absl::StatusOr<View> ReadOneView(const TableLayout& layout, const ColumnPlan& plan,
                                 const ReadOptions& options, const ReadHints& hints) {
  ASSIGN_OR_RETURN(TableBody body, ReadBody(layout, plan, options));
  if (body.rows == 0) return BadInput("it has no rows of data. Check the file");
  std::optional<View> view;
  if (plan.features >= 0 || (plan.categorical.empty() && !options.text_as_categories &&
                             (options.ids == Ids::kAuto || body.labels.size() > 1))) {
    ASSIGN_OR_RETURN(view, ReadLongTable(layout, plan, body, options.missing, hints));
  }
  std::vector<std::string> dropped = plan.dropped;
  if (view)
    dropped.insert(dropped.end(), view->reading.dropped_columns.begin(),
                   view->reading.dropped_columns.end());
  if (!view) {
    ASSIGN_OR_RETURN(view, WideTable(layout, plan, body, options, dropped));
  }
  for (const Warnings* notes : {&std::as_const(body.notes), &layout.notes})
    view->notes.Add(std::exchange(view->notes, *notes));
  view->reading.dropped_columns = std::move(dropped);
  view->reading.delimiter = options.delimiter;
  view->reading.columns = plan.block;
  view->reading.decimal = layout.decimal == ',' ? ',' : options.decimal;
  LeaveOutSummaryRows(*view);
  if (!layout.features_in_rows) return *std::move(view);
  view->origin.layout += ", features in rows";
  view->origin.reversible = false;
  View samples = Transposed(*std::move(view));
  LeaveOutSummaryRows(samples);
  NoteOddSamples(samples);
  return samples;
}

absl::StatusOr<std::vector<View>> ReadLongViews(const TableLayout& layout, ColumnPlan plan,
                                                const ReadOptions& options,
                                                const ReadHints& hints) {
  constexpr std::size_t kMostViews = 64;
  std::vector<std::string> names;
  RecordReader reader = layout.Rows();
  for (Record row; reader.Next(row);) {
    if (row.width() <= plan.views || (row.comment() && layout.comments)) continue;
    const std::string name = row.cells[plan.views].Unescaped();
    if (name.empty()) return BadInput("line {} lacks its view. Fill it in", row.line);
    if (std::ranges::count(names, name) == 0) names.push_back(name);
    if (names.size() > kMostViews)
      return BadInput("it has more than {} views. Give each view its own file", kMostViews);
  }
  if (names.size() < 2 || !options.variable.empty() ||
      std::ranges::count(names, options.name) > 0) {
    ASSIGN_OR_RETURN(const std::string chosen, ChooseVariable(names, options));
    names = {chosen};
  }
  std::vector<View> views;
  for (const std::string& name : names) {
    plan.view = name;
    absl::StatusOr<View> view = ReadOneView(layout, plan, options, hints);
    RETURN_IF_ERROR(At(Label(name, ""), view.status()));
    views.emplace_back(*std::move(view)).name = name;
  }
  return views;
}

absl::StatusOr<View> ReadAsText(const TableLayout& layout) {
  ColumnPlan plan{.labels = std::vector<std::int64_t>(layout.width)};
  std::iota(plan.labels.begin(), plan.labels.end(), 0);
  ASSIGN_OR_RETURN(TableBody body, ReadBody(layout, plan, {}));
  View view{"", DenseMatrix{body.rows, 1, std::vector<double>(body.rows)}};
  for (auto& [column, cells] : body.labels)
    view.origin.spare.push_back({layout.NameOf(column), std::move(cells)});
  view.reading.delimiter = layout.delimiter;
  return view;
}

}  // namespace

absl::StatusOr<std::vector<View>> ReadTable(std::string_view text, const ReadOptions& options,
                                            const ReadHints& hints) {
  // A number may name a column or a sample too, so only the body's reader looks for those.
  std::vector<std::string> words = options.missing_values;
  std::erase_if(words, [](const std::string& word) { return !MissingCodes({word}).empty(); });
  ASSIGN_OR_RETURN(TableLayout layout,
                   DetectLayout({.text = text, .missing = words}, options, hints));
  if (hints.as_text) return Listed(ReadAsText(layout));
  LeaveOutNamedRows(layout.id_column, layout);
  absl::Status misnamed;
  const ColumnPlan plan = PlanColumns(layout, options, hints, misnamed);
  if (plan.views >= 0) return ReadLongViews(layout, plan, options, hints);
  if (NeedsExchange(layout, plan, options))
    return Listed(ReadExchanged(layout, plan, options, hints));
  RETURN_IF_ERROR(misnamed);
  return Listed(ReadOneView(layout, plan, options, hints));
}

}  // namespace sumcor
