#include "io/read.h"

#include <algorithm>
#include <filesystem>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/data/subset.h"
#include "core/data/view.h"
#include "core/data/view_checks.h"
#include "io/adjust.h"
#include "io/base/compression.h"
#include "io/base/encoding.h"
#include "io/formats/npy.h"
#include "io/formats/registry.h"
#include "io/read.h"
#include "io/table/delimiter.h"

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
    const char* name = options.text_as_categories || file.hints.as_text ||
                               LooksLikeTable(file.bytes.view(), options.delimiter)
                           ? "table"
                           : "text";
    ASSIGN_OR_RETURN(
        format,
        FindFormat(
            file, !file.hints.as_text && LooksLikeSvmlight(file.bytes.view()) ? "svmlight" : name));
  }
  tabular = format->tabular;
  ASSIGN_OR_RETURN(std::vector<View> views, format->read(file, options));
  for (View& view : views) {
    view.notes.Add(std::exchange(view.notes, notes));
    if (format->name == "upload") continue;
    view.reading.format = format->name;
    view.origin.format_guessed = format->textual && FormatOfExtension(file.path).empty();
    view.origin.ids_open = options.ids != Ids::kYes && options.ids != Ids::kNo &&
                           (options.row_ids.empty() || file.hints.IsOptional(options.row_ids)) &&
                           view.reading.id_column.empty() && (tabular || view.row_ids.empty());
  }
  return views;
}

absl::StatusOr<std::vector<View>> ParseAndAdjust(const Container& file,
                                                 const ReadOptions& options) {
  bool tabular = false;
  absl::StatusOr<std::vector<View>> views = Parse(file, options, tabular);
  if (!views.ok()) return file.path.empty() ? views : At(file.path, views.status());
  for (View& view : *views) {
    if (views->size() == 1) {
      view.name = options.name.empty() ? StemOf(file.path) : options.name;
    } else {
      if (!tabular) view.reading.variable = view.name;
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
  if (!views.ok()) return options.max_missing ? views : strict;
  for (View& view : *views) {
    view.missing = Missing::kRefuse;
    // The first gap may be in a feature that is not used.
    if (const absl::Status gaps = file.hints.check(view); !gaps.ok())
      return options.max_missing ? gaps : strict.status();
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

absl::StatusOr<View> ParseView(Bytes bytes, const std::string& path, const ReadOptions& options,
                               const FileReader& read, const ReadHints& hints) {
  return CatchingBadAlloc(
      [&] {
        return OnlyView(ParseViews({std::move(bytes), path, read, hints}, options));
      },
      fmt::format("{}: {}", path, kOutOfMemoryReading));
}

absl::StatusOr<std::vector<View>> ReadViews(const std::string& path, const ReadOptions& options,
                                            const ReadHints& hints) {
  return CatchingBadAlloc(
      [&]() -> absl::StatusOr<std::vector<View>> {
        std::error_code ignored;
        if (std::filesystem::is_directory(path, ignored)) return ReadFolder(path, options, hints);
        absl::StatusOr<Bytes> bytes = options.format.empty() || options.format == "npy"
                                          ? MapOrRead(path, options.for_fit)
                                          : ReadFile(path);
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
