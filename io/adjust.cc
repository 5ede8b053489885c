#include "io/adjust.h"

#include <algorithm>
#include <map>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/data/missing_values.h"
#include "core/data/packed.h"
#include "core/data/subset.h"
#include "core/data/view.h"
#include "core/data/view_checks.h"
#include "core/matching/id_columns.h"
#include "core/matching/id_pattern.h"
#include "io/base/encoding.h"
#include "io/graph_file.h"
#include "io/table/columns.h"
#include "sumcor/categories.h"

namespace sumcor {
namespace {

// A table's reader has already left out those that it could not have parsed.
void DropColumns(const std::vector<std::string>& unwanted, View& view) {
  std::vector<std::int64_t> kept;
  for (std::int64_t c = 0; c < std::ssize(view.feature_names); ++c) {
    if (std::count(unwanted.begin(), unwanted.end(), view.feature_names[c]) == 0) {
      kept.push_back(c);
    } else {
      view.reading.dropped_columns.push_back(view.feature_names[c]);
    }
  }
  if (kept.size() < view.feature_names.size()) view = SelectColumns(view, kept);
  if (!view.reading.dropped_columns.empty())
    view.notes.Add(code::kLeftOutColumns,
                   "left out the columns " + QuoteSome(view.reading.dropped_columns));
}

// The first field of each line.
absl::Status ReadNames(const Container& file, const std::string& path, std::int64_t count,
                       std::vector<std::string>& names) {
  if (path.empty()) return absl::OkStatus();
  const absl::StatusOr<std::string> text = DecodeList(file.read(path));
  RETURN_IF_ERROR(At(path, text.status()));
  names.clear();
  RecordReader reader(*text, '\t');
  for (Record line; reader.Next(line);) names.push_back(line.cells[0].Unescaped());
  if (std::ssize(names) == count) return absl::OkStatus();
  return BadInput(
      "{} has {}, but {} needs {}. Give one a line, and say which view it is for, as in "
      "‹NAME=FILE›",
      path, Count(std::ssize(names), "name"), file.path, count);
}

// For a matrix, what a table's reader does with --id-column and --categorical.
absl::Status UseNamedColumns(const ReadOptions& options, const ReadHints& hints, View& view) {
  if (view.kind() == ViewKind::kText) return absl::OkStatus();
  const auto find = [&](const std::string& name) -> absl::StatusOr<std::int64_t> {
    const bool dense = view.kind() == ViewKind::kDense;
    const std::int64_t column = dense ? FindColumn(view.feature_names, view.cols(), name) : -1;
    if (column >= 0 || hints.IsOptional(name)) return column;
    return BadInput("it has no {}column {}. Check its spelling", dense ? "" : "dense ",
                    Quote(name));
  };
  std::map<std::int64_t, std::vector<std::string>> categories;
  for (const std::string& name : options.categorical) {
    ASSIGN_OR_RETURN(const std::int64_t column, find(name));
    if (column >= 0) categories[column];
  }
  ASSIGN_OR_RETURN(const std::int64_t ids,
                   options.id_column.empty() ? -1 : find(options.id_column));
  if (ids >= 0) {
    const IdColumn column{ColumnName(view, ids), static_cast<std::int32_t>(ids),
                          IdsOf(std::get<DenseMatrix>(view.data), ids)};
    if (categories.contains(ids) || !ApplyIdChoice({0, {}}, {column}, view))
      return BadInput("its IDs cannot also be its data. Name another ‹--id-column›");
    view.origin.ids_open = false;
  }
  std::map<std::int64_t, std::vector<std::string>> shifted;
  for (const auto& [column, none] : categories)
    shifted[column - (ids >= 0 && column > ids ? 1 : 0)];
  ASSIGN_OR_RETURN(view, EncodeCategories(std::move(view), shifted));
  return absl::OkStatus();
}

// For a matrix, what a table's reader does with --columns.
absl::Status KeepBlock(const std::string& prefix, const ReadHints& hints, View& view) {
  std::vector<std::int64_t> kept;
  for (std::int64_t c = 0; c < std::ssize(view.feature_names); ++c) {
    if (InBlock(view.feature_names[c], prefix)) kept.push_back(c);
  }
  if (kept.empty())
    return hints.IsOptional(prefix) ? absl::OkStatus() : NoBlock(prefix, view.feature_names);
  view = SelectColumns(view, kept);
  for (std::string& name : view.feature_names) name = Trim(name.substr(prefix.size()));
  view.reading.columns = prefix;
  return absl::OkStatus();
}

// Features with no names keep their places, which are all that new samples are matched by.
absl::Status LimitGaps(double share, View& view) {
  if (view.kind() == ViewKind::kText) return absl::OkStatus();
  view.reading.gaps_limited = true;
  const std::vector<std::int32_t> unwanted = ColumnGaps(view).Above(share);
  if (unwanted.empty()) return absl::OkStatus();
  if (std::ssize(unwanted) == view.cols())
    return BadInput(
        "every feature is missing more often than ‹--max-missing {}› allows. Raise that", share);
  Warn(view.notes, code::kLeftOutColumns,
       "left out {} missing in more than {:g}% of the samples: {}",
       Count(std::ssize(unwanted), "feature"), 100 * share,
       QuoteColumns(view.feature_names, unwanted));
  if (view.feature_names.empty()) {
    Silence(unwanted, view);
    return absl::OkStatus();
  }
  view = WithoutColumns(view, unwanted);
  std::erase_if(view.reading.categories, [&](const Category& category) {
    return std::ranges::count(view.feature_names,
                              IndicatorName(category.column, category.levels[0])) == 0;
  });
  return absl::OkStatus();
}

absl::Status AddSideFiles(const Container& file, const ReadOptions& options, View& view) {
  // A file of names that is given for every view is for those that have none.
  if (view.feature_names.empty() || !file.hints.IsOptional(options.feature_names))
    RETURN_IF_ERROR(ReadNames(file, options.feature_names, view.cols(), view.feature_names));
  const bool has_ids = !view.row_ids.empty() && CountsFrom(view.row_ids) < 0;
  if (options.row_ids.empty() || (has_ids && file.hints.IsOptional(options.row_ids)))
    return absl::OkStatus();
  view.origin.ids = view.origin.id_name = options.row_ids;
  view.origin.ids_in_column = view.origin.ids_open = false;
  return ReadNames(file, options.row_ids, view.rows(), view.row_ids);
}

absl::Status AddGraph(const Container& file, const std::string& path, View& view) {
  const absl::StatusOr<Bytes> graph = file.read(path);
  absl::StatusOr<std::vector<Edge>> edges = graph.ok() ? ParseGraph(*graph, view) : graph.status();
  RETURN_IF_ERROR(At(path, edges.status()));
  view.graph = *std::move(edges);
  return absl::OkStatus();
}

}  // namespace

absl::Status Adjust(const Container& file, const ReadOptions& options, bool tabular, View& view) {
  view.source = file.path;
  if (options.missing != Missing::kRefuse) view.missing = options.missing;
  if (!options.variable.empty()) view.reading.variable = options.variable;
  // What follows relies on arrays that fit together; values are checked where they are used.
  RETURN_IF_ERROR(CheckLayout(view));
  if (options.transpose || !options.missing_values.empty() || !options.id_column.empty() ||
      !options.categorical.empty() || !options.columns.empty() || !options.drop_columns.empty() ||
      options.max_missing)
    Unpack(view);
  if (options.transpose && !tabular) {
    if (view.kind() == ViewKind::kText)
      return BadInput(
          "{}: text cannot be transposed. Leave out ‹--transpose›, or give ‹--format table›",
          file.path);
    view = Transposed(std::move(view));
  }
  RETURN_IF_ERROR(AddSideFiles(file, options, view));
  if (!tabular) {
    RETURN_IF_ERROR(At(file.path, MarkMissing(options.missing_values, view)));
    RETURN_IF_ERROR(At(file.path, UseNamedColumns(options, file.hints, view)));
    if (!options.columns.empty())
      RETURN_IF_ERROR(At(file.path, KeepBlock(options.columns, file.hints, view)));
  }
  if (!options.missing_values.empty()) view.reading.missing_values = options.missing_values;
  RETURN_IF_ERROR(ApplyIdPattern(options.id_pattern, view));
  if (options.ids == Ids::kIgnore) {
    view.row_ids.clear();
    view.origin.by_position = true;
  }
  if (!options.drop_columns.empty() || tabular) DropColumns(options.drop_columns, view);
  if (!options.graph.empty()) RETURN_IF_ERROR(AddGraph(file, options.graph, view));
  return options.max_missing ? At(file.path, LimitGaps(*options.max_missing, view))
                             : absl::OkStatus();
}

}  // namespace sumcor
