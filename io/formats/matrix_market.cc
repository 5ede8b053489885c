// Matrix Market files (Boisvert, Pozo and Remington, NIST 1996), in every real form.
#include <algorithm>
#include <cmath>

#include "core/base/buffer.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "core/data/sparse_matrix.h"
#include "core/data/view_checks.h"
#include "io/base/reader_checks.h"
#include "io/formats/registry.h"
#include "io/table/cells.h"

namespace sumcor {
namespace {

struct Header {
  bool coordinate = false;
  bool pattern = false;
  int mirror = 0;  // The factor from entry (r, c) to (c, r); 0 for a general matrix.
  std::int64_t rows = 0;
  std::int64_t cols = 0;
  std::int64_t entries = 0;
  Missing missing = Missing::kRefuse;
};

// The lines that are neither blank nor comments.
class Lines {
 public:
  explicit Lines(std::string_view text) : reader_(text, ' ') {}
  bool Next() {
    while (reader_.Next(record_)) {
      if (!record_.cells[0].text.starts_with('%')) return true;
    }
    return false;
  }
  const Record& operator*() const { return record_; }
  const Record* operator->() const { return &record_; }

 private:
  RecordReader reader_;
  Record record_;
};

absl::StatusOr<Header> ReadHeader(std::string_view text, Lines& lines) {
  const std::string banner = AsciiLower(Trim(text).substr(0, Trim(text).find('\n')));
  const std::vector<std::string_view> words = Words(banner);
  const auto one_of = [&](std::size_t i, std::initializer_list<std::string_view> choices) {
    return i < words.size() && std::find(choices.begin(), choices.end(), words[i]) != choices.end();
  };
  if (one_of(3, {"complex"})) {
    return BadInput(
        "line 1: the matrix is complex. Save its real part, or real and imaginary parts as "
        "separate columns");
  }
  if (!one_of(0, {"%%matrixmarket", "%matrixmarket"}) || !one_of(1, {"matrix"}) ||
      !one_of(2, {"coordinate", "array"}) ||
      !one_of(3, {"real", "double", "integer", "unsigned-integer", "pattern"}) ||
      !one_of(4, {"general", "symmetric", "skew-symmetric", "hermitian"}) ||
      (words[2] == "array" && words[3] == "pattern")) {
    return BadInput(
        "line 1 is not a Matrix Market banner, such as '%%MatrixMarket matrix coordinate real "
        "general'. Mend it");
  }
  Header header{.coordinate = words[2] == "coordinate", .pattern = words[3] == "pattern"};
  if (words[4] != "general") header.mirror = words[4] == "skew-symmetric" ? -1 : 1;

  if (!lines.Next()) return BadInput("the file is cut off before the matrix's size. Copy it again");
  std::vector<std::int64_t> sizes;
  for (const Cell& cell : lines->cells)
    sizes.push_back(ParseNumber<std::int64_t>(cell.text).value_or(-1));
  if (sizes.size() != (header.coordinate ? 3 : 2) ||
      *std::min_element(sizes.begin(), sizes.end()) < 0) {
    return BadInput("line {} must give the rows, the columns{}, as whole numbers within the limits",
                    lines->line, header.coordinate ? " and the entries" : "");
  }
  header.rows = sizes[0];
  header.cols = sizes[1];
  RETURN_IF_ERROR(CheckShape(header.rows, header.cols));
  if (header.mirror != 0 && header.rows != header.cols) {
    return BadInput("line {}: a symmetric matrix must be square. Mend the size or the banner",
                    lines->line);
  }
  const std::int64_t stored = header.mirror == 0 ? header.rows * header.cols
                                                 : header.rows * (header.rows + header.mirror) / 2;
  header.entries = header.coordinate ? sizes[2] : stored;
  if (header.entries > std::ssize(text) / 2) {
    return BadInput(
        "line {} promises {} entries, more than the file can hold. It may be cut off: copy it "
        "again",
        lines->line, header.entries);
  }
  RETURN_IF_ERROR(CheckSparseShape(header.rows, header.cols, header.entries));
  return header;
}

absl::StatusOr<double> ReadValue(const Record& line, Missing missing) {
  const std::string_view text = line.cells.back().text;
  std::optional<double> value =
      text.find(',') == std::string_view::npos ? ParseCell(text, '.') : std::nullopt;
  if (!value && text.find_first_of("dD") != std::string_view::npos) {  // Fortran's exponent
    std::string copy(text);
    copy[copy.find_first_of("dD")] = 'e';
    value = ParseCell(copy, '.');
  }
  if (value && std::isfinite(*value)) return *value;
  if (IsMissing(text) && missing != Missing::kRefuse) return NAN;
  if (IsMissing(text))
    return MissingCell("line {}: the value is missing ({}). {}", line.line, Quote(text),
                       kCureForMissing);
  return BadInput("line {}: {} is not a finite number. Replace it", line.line, Quote(text));
}

// Calls `add` on each entry, and on its mirror image.
template <typename Add>
absl::Status ReadEntries(const Header& header, Lines& lines, Add add) {
  const std::int64_t fields = (header.coordinate ? 2 : 0) + (header.pattern ? 0 : 1);
  const auto top_of = [&](std::int64_t col) {
    return header.mirror == 0 ? 0 : col + (header.mirror < 0 ? 1 : 0);
  };
  std::int64_t col = 0;
  std::int64_t row = top_of(0);
  for (std::int64_t entry = 0; entry < header.entries; ++entry) {
    if (!lines.Next()) {
      return BadInput("the file is cut off after {} of its {} entries. Copy it again", entry,
                      header.entries);
    }
    if (lines->width() != fields) {
      return BadInput("line {} has {}, not {}. Mend it, or copy the file again if it is cut off",
                      lines->line, Count(lines->width(), "field"), fields);
    }
    if (header.coordinate) {
      row = std::max<std::int64_t>(0, ParseNumber<std::int64_t>(lines->cells[0].text).value_or(0)) -
            1;
      col = std::max<std::int64_t>(0, ParseNumber<std::int64_t>(lines->cells[1].text).value_or(0)) -
            1;
      if (row < 0 || row >= header.rows || col < 0 || col >= header.cols) {
        return BadInput(
            "line {}: row {}, column {} is outside the {} × {} matrix. Indices count from 1",
            lines->line, Quote(lines->cells[0].text), Quote(lines->cells[1].text), header.rows,
            header.cols);
      }
    }
    ASSIGN_OR_RETURN(const double value, header.pattern ? 1.0 : ReadValue(*lines, header.missing));
    const auto r = static_cast<std::int32_t>(row);
    const auto c = static_cast<std::int32_t>(col);
    add({r, c, value});
    if (header.mirror != 0 && r != c) add({c, r, header.mirror * value});
    if (++row == header.rows) row = top_of(++col);
  }
  if (!lines.Next()) return absl::OkStatus();
  return BadInput("line {} is beyond the {} entries that the header promises. Mend the header",
                  lines->line, header.entries);
}

}  // namespace

absl::StatusOr<View> ReadMatrixMarket(const Bytes& bytes, const ReadOptions& options) {
  Lines lines(bytes.view());
  ASSIGN_OR_RETURN(Header header, ReadHeader(bytes.view(), lines));
  header.missing = options.missing;
  if (header.coordinate) {
    std::vector<Triplet> triplets;
    triplets.reserve(header.entries);
    RETURN_IF_ERROR(
        ReadEntries(header, lines, [&](const Triplet& entry) { triplets.push_back(entry); }));
    return View{"", FromTriplets(header.rows, header.cols, triplets)};
  }
  const Buffer<double> values(header.rows * header.cols);
  RETURN_IF_ERROR(ReadEntries(header, lines, [&](const Triplet& entry) {
    values[entry.row * header.cols + entry.col] = entry.value;
  }));
  return View{"", DenseMatrix{header.rows, header.cols, values.Share()}};
}

}  // namespace sumcor
