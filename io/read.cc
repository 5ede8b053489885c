#include "io/read.h"

#include <algorithm>
#include <filesystem>
#include <map>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/data/missing_values.h"
#include "core/data/subset.h"
#include "core/data/view.h"
#include "core/data/view_checks.h"
#include "core/matching/id_columns.h"
#include "io/base/compression.h"
#include "io/base/encoding.h"
#include "io/formats/npy.h"
#include "io/formats/registry.h"
#include "io/graph_file.h"
#include "io/read.h"
#include "io/table/delimiter.h"
#include "sumcor/categories.h"

namespace sumcor {
namespace {

absl::StatusOr<std::vector<View>> Parse(Container file, const ReadOptions& options, bool& tabular) {
  if (options.delimiter != 0 && !IsDelimiter(options.delimiter))
    return BadInput("the delimiter must be one punctuation mark, a tab or a space");
  ASSIGN_OR_RETURN(file.bytes, Decompress(file.bytes));
  if (file.bytes.size == 0) return BadInput("the file is empty. Write it again");
  ASSIGN_OR_RETURN(const Format* format, FindFormat(file, options.format));
  Warnings notes;
  if (format == nullptr || format->textual) {
    ASSIGN_OR_RETURN(file.bytes, DecodeText(file.bytes, options.encoding, notes));
  }
  if (format == nullptr) {
    const char* name =
        options.text_as_categories || LooksLikeTable(file.bytes.view(), options.delimiter) ? "table"
                                                                                           : "text";
    ASSIGN_OR_RETURN(format,
                     FindFormat(file, LooksLikeSvmlight(file.bytes.view()) ? "svmlight" : name));
  }
  tabular = format->tabular;
  ASSIGN_OR_RETURN(std::vector<View> views, format->read(file, options));
  for (View& view : views) {
    view.notes.Add(std::exchange(view.notes, notes));
    if (format->name == "upload") continue;
    view.reading.format = format->name;
    view.origin.format_guessed = format->textual && FormatOfExtension(file.path).empty();
    view.origin.ids_open = options.ids != Ids::kYes && options.ids != Ids::kNo &&
                           options.row_ids.empty() && view.reading.id_column.empty() &&
                           (tabular || view.row_ids.empty());
  }
  return views;
}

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
    const auto& optional = hints.optional_columns;
    if (column >= 0 || std::count(optional.begin(), optional.end(), name) > 0) return column;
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

absl::Status Adjust(const Container& file, const ReadOptions& options, bool tabular, View& view) {
  view.source = file.path;
  if (options.missing != Missing::kRefuse) view.missing = options.missing;
  if (!options.variable.empty()) view.reading.variable = options.variable;
  // What follows relies on arrays that fit together; values are checked where they are used.
  RETURN_IF_ERROR(CheckLayout(view));
  if (options.transpose && !tabular) {
    if (view.kind() == ViewKind::kText)
      return BadInput(
          "{}: text cannot be transposed. Leave out ‹--transpose›, or give ‹--format table›",
          file.path);
    view = Transposed(std::move(view));
  }
  RETURN_IF_ERROR(ReadNames(file, options.feature_names, view.cols(), view.feature_names));
  RETURN_IF_ERROR(ReadNames(file, options.row_ids, view.rows(), view.row_ids));
  if (!options.row_ids.empty()) {
    view.origin.ids = view.origin.id_name = options.row_ids;
    view.origin.ids_in_column = false;
  }
  if (!tabular) RETURN_IF_ERROR(At(file.path, UseNamedColumns(options, file.hints, view)));
  if (options.ids == Ids::kIgnore) {
    view.row_ids.clear();
    view.origin.by_position = true;
  }
  if (!options.drop_columns.empty() || tabular) DropColumns(options.drop_columns, view);
  if (options.graph.empty()) return absl::OkStatus();
  const absl::StatusOr<Bytes> graph = file.read(options.graph);
  absl::StatusOr<std::vector<Edge>> edges = graph.ok() ? ParseGraph(*graph, view) : graph.status();
  RETURN_IF_ERROR(At(options.graph, edges.status()));
  view.graph = *std::move(edges);
  return absl::OkStatus();
}

absl::StatusOr<std::vector<View>> ParseAndAdjust(const Container& file,
                                                 const ReadOptions& options) {
  bool tabular = false;
  absl::StatusOr<std::vector<View>> views = Parse(file, options, tabular);
  RETURN_IF_ERROR(At(file.path, views.status()));
  for (View& view : *views) {
    if (views->size() == 1) {
      view.name = options.name.empty() ? StemOf(file.path) : options.name;
    } else {
      view.reading.variable = view.name;
      if (!options.name.empty()) view.name = options.name + "." + view.name;
    }
    RETURN_IF_ERROR(Adjust(file, options, tabular, view));
  }
  return views;
}

// A sample with no value at all is absent, which needs no rule for missing cells. Only the whole
// view shows that, since a file may have its samples in columns, or in the lines of a long table.
absl::StatusOr<std::vector<View>> ParseViews(const Container& file, const ReadOptions& options) {
  absl::StatusOr<std::vector<View>> strict = ParseAndAdjust(file, options);
  if (options.missing != Missing::kRefuse || CodeOf(strict.status()) != code::kMissingCells)
    return strict;
  ReadOptions lenient = options;
  lenient.missing = Missing::kMean;
  absl::StatusOr<std::vector<View>> views = ParseAndAdjust(file, lenient);
  if (!views.ok()) return strict;
  for (View& view : *views) {
    if (IncompleteRows(view) != AbsentRows(view)) return strict;
    view.missing = Missing::kRefuse;
  }
  return views;
}

absl::StatusOr<std::vector<View>> ReadFolder(const std::string& folder, ReadOptions options,
                                             const ReadHints& hints) {
  std::vector<std::filesystem::path> files = ListFolder(folder);
  for (const std::filesystem::path& file : files) {
    if (file.filename() == ".zgroup" || file.filename() == ".zarray" ||
        file.filename() == "zarr.json")
      return BadInput("{}: {}", folder, kZarr);
  }
  std::erase_if(files, [](const auto& file) {
    return !StemOf(file).ends_with("matrix") || FormatOfExtension(file) != "mtx";
  });
  if (files.size() != 1)
    return BadInput(
        "{}: it is a folder, but not one with a single 10x matrix.mtx. Name a file in it", folder);
  options.format = "10x";
  ASSIGN_OR_RETURN(std::vector<View> views, ReadViews(files[0], options, hints));
  if (views.size() == 1 && options.name.empty()) views[0].name = StemOf(folder);
  return views;
}

}  // namespace

std::pair<std::string, std::string> SplitVariable(const std::string& argument) {
  std::error_code ignored;
  const std::size_t colon = argument.rfind(':');
  if (colon == std::string::npos || std::filesystem::exists(argument, ignored) ||
      !std::filesystem::exists(argument.substr(0, colon), ignored))
    return {argument, ""};
  return {argument.substr(0, colon), argument.substr(colon + 1)};
}

absl::StatusOr<View> OnlyView(absl::StatusOr<std::vector<View>> views) {
  RETURN_IF_ERROR(views.status());
  if (views->size() == 1) return std::move(views->front());
  return BadInput("{}: it holds several views, {}. Choose one with ‹--variable›",
                  views->front().source, QuoteSome(NamesOf(*views)));
}

absl::StatusOr<View> ParseView(Bytes bytes, const std::string& path, const ReadOptions& options,
                               const FileReader& read) {
  return CatchingBadAlloc(
      [&] {
        return OnlyView(ParseViews({std::move(bytes), path, read}, options));
      },
      fmt::format("{}: {}", path, kOutOfMemoryReading));
}

absl::StatusOr<std::vector<View>> ReadViews(const std::string& path, const ReadOptions& options,
                                            const ReadHints& hints) {
  return CatchingBadAlloc(
      [&]() -> absl::StatusOr<std::vector<View>> {
        std::error_code ignored;
        if (std::filesystem::is_directory(path, ignored)) return ReadFolder(path, options, hints);
        absl::StatusOr<Bytes> bytes =
            options.format.empty() || options.format == "npy" ? MapNpyOrRead(path) : ReadFile(path);
        RETURN_IF_ERROR(At(path, bytes.status()));
        return ParseViews({*std::move(bytes), path, ReadFile, hints}, options);
      },
      fmt::format("{}: {}", path, kOutOfMemoryReading));
}

absl::StatusOr<std::vector<View>> ReadViews(const std::string& path, const ReadOptions& options) {
  return ReadViews(path, options, {});
}

absl::StatusOr<View> ReadView(const std::string& path, const ReadOptions& options) {
  return OnlyView(ReadViews(path, options));
}

}  // namespace sumcor
