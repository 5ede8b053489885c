#include <cmath>
#include <cstdio>
#include <filesystem>
#include <iterator>

#include "core/base/status.h"
#include "core/base/strings.h"
#include "io/base/file.h"
#include "io/formats/npy.h"
#include "io/table/cells.h"
#include "sumcor/write.h"

namespace sumcor {
namespace {

std::string ExtensionOf(const std::string& path) {
  return path == "-" ? ".csv" : AsciiLower(std::filesystem::path(path).extension().string());
}

std::string TextCell(std::string_view text) {
  const bool formula = NeedsApostrophe(text);
  std::string cell = formula ? "'" : "";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  const bool plain = !formula && text.find_first_of(",;\"'#\t\r\n ") == std::string_view::npos;
  return plain ? cell : '"' + cell + '"';
}

// An empty `row_title` leaves out the header.
void WriteTable(const Table& table, char delimiter, const std::string& row_title, Sink sink) {
  std::string line = row_title;
  for (const std::string& column : table.columns) line += delimiter + TextCell(column);
  if (!row_title.empty()) sink(line + '\n');
  for (std::int64_t r = 0; r < table.values.rows; ++r) {
    line = table.row_ids.empty() ? std::to_string(r + 1) : TextCell(table.row_ids[r]);
    for (std::int64_t c = 0; c < table.values.cols; ++c) {
      const double value = table.values(r, c);
      if (const auto levels = table.labels.find(c); levels != table.labels.end()) {
        line +=
            delimiter +
            (std::isnan(value) ? "NA" : TextCell(levels->second[static_cast<std::size_t>(value)]));
      } else {
        fmt::format_to(std::back_inserter(line), "{}{}", delimiter, value);
      }
    }
    sink(line += '\n');
  }
}

}  // namespace

absl::Status CheckWritable(const std::string& path) {
  std::error_code ignored;
  return path == "-" || std::filesystem::is_fifo(path, ignored) ? absl::OkStatus()
                                                                : AtomicFile::Create(path).status();
}

absl::Status CheckMatrixPath(const std::string& path) {
  const std::string extension = ExtensionOf(path);
  if (extension == ".npy" || extension == ".csv" || extension == ".tsv" || extension == ".rnk")
    return absl::OkStatus();
  return BadInput("cannot tell which format {} should have. End it in .npy, .csv or .tsv", path);
}

std::vector<std::string> ComponentNames(std::int64_t count) {
  std::vector<std::string> names(count);
  for (std::int64_t k = 0; k < count; ++k) names[k] = fmt::format("component{}", k + 1);
  return names;
}

absl::Status WriteMatrix(const std::string& path, const Table& table,
                         const std::string& row_title) {
  RETURN_IF_ERROR(CheckMatrixPath(path));
  const std::string extension = ExtensionOf(path);
  if (extension == ".npy" && !table.labels.empty())
    return BadInput("{} could not hold the levels of a category. End it in .csv or .tsv", path);
  if (extension == ".rnk" && table.columns.size() != 1)
    return BadInput(
        "{} could hold only one ranked list. Give ‹--ranked› a component, or end it in .csv", path);
  const DenseMatrix& matrix = table.values;
  const auto write = [&](Sink sink) {
    if (extension == ".npy")
      return WriteNpy("<f8", fmt::format("{}, {}", matrix.rows, matrix.cols),
                      BytesOf(matrix.values), sink);
    WriteTable(table, extension == ".csv" ? ',' : '\t', extension == ".rnk" ? "" : row_title, sink);
  };
  if (path != "-") return WriteFile(path, write);
  write([](std::string_view text) { std::fwrite(text.data(), 1, text.size(), stdout); });
  return absl::OkStatus();
}

}  // namespace sumcor
