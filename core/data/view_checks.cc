#include "core/data/view_checks.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <set>
#include <tuple>

#include "core/base/message_text.h"
#include "core/base/size_limits.h"
#include "core/base/status.h"
#include "core/data/missing_values.h"
#include "core/data/stored_values.h"
#include "core/data/view.h"

namespace sumcor {
namespace {

absl::Status CheckValues(const View& view) {
  const Array<double>& values = ValuesOf(view);
  const bool may_be_missing = view.missing != Missing::kRefuse;
  // Without its sign, a double orders as an integer, and NaN comes last. Such a scan vectorises.
  std::uint64_t beyond = 0;
  for (const double value : values)
    beyond |=
        std::bit_cast<std::uint64_t>(kLargestValue) - std::bit_cast<std::uint64_t>(std::abs(value));
  if (beyond >> 63 == 0) return absl::OkStatus();
  const RowList absent = AbsentRows(view);
  std::int64_t at = -1;
  std::int64_t row = 0;
  std::int64_t col = 0;
  ForValues(view, [&](std::int64_t r, std::int64_t c, std::int64_t index) {
    if (at >= 0 || std::abs(values[index]) <= kLargestValue) return;
    if (std::isnan(values[index]) &&
        (may_be_missing || std::binary_search(absent.begin(), absent.end(), r)))
      return;
    std::tie(at, row, col) = std::tuple(index, r, c);
  });
  if (at < 0) return absl::OkStatus();
  const std::string place = fmt::format(
      "row {}, column {}{}", row + 1, col + 1,
      view.feature_names.empty() ? "" : fmt::format(" ({})", Quote(view.feature_names[col])));
  if (std::isnan(values[at])) return MissingCell("{} is NaN. {}", place, kCureForMissing);
  return BadInput("{} is {}. Replace it with a finite number below {}, or remove the row", place,
                  values[at], kLargestValue);
}

absl::Status CheckData(const DenseMatrix& matrix) {
  RETURN_IF_ERROR(CheckShape(matrix.rows, matrix.cols));
  if (std::ssize(matrix.values) == matrix.rows * matrix.cols) return absl::OkStatus();
  return BadInput("{} × {} values are needed, not {}", matrix.rows, matrix.cols,
                  matrix.values.size());
}

absl::Status CheckData(const SparseMatrix& matrix) {
  return matrix.packed ? CheckShape(matrix.rows, matrix.cols) : CheckStructure(matrix);
}

absl::Status CheckData(const Text& text) {
  for (std::size_t i = 0; i < text.lines.size(); ++i) {
    if (std::ssize(text.lines[i]) > kMaxLineBytes) {
      return BadInput("line {} is longer than {} MiB. Give one sample a line", i + 1,
                      kMaxLineBytes >> 20);
    }
  }
  return CheckShape(std::ssize(text.lines), 1);
}

}  // namespace

absl::Status CheckShape(std::int64_t rows, std::int64_t cols) {
  if (rows < 1 || cols < 1) {
    return BadInput("it holds no data: {} and {}", Count(rows, "row"), Count(cols, "column"));
  }
  if (rows > kMaxRows || cols > kMaxColumns) {
    return BadInput("{} × {} is beyond the limit of {} rows and {} columns", rows, cols, kMaxRows,
                    kMaxColumns);
  }
  return absl::OkStatus();
}

absl::Status CheckStructure(const SparseMatrix& matrix) {
  RETURN_IF_ERROR(CheckShape(matrix.rows, matrix.cols));
  const Array<std::int64_t>& starts = matrix.row_starts;
  if (std::ssize(starts) != matrix.rows + 1 || starts[0] != 0 ||
      !std::is_sorted(starts.begin(), starts.end()) ||
      starts[matrix.rows] != std::ssize(matrix.values) ||
      matrix.columns.size() != matrix.values.size()) {
    return BadInput("the sparse matrix's index pointers do not match its {} values. Write it again",
                    matrix.values.size());
  }
  const auto cols = static_cast<std::uint32_t>(matrix.cols);
  std::uint32_t outside = 0;
  for (const std::int32_t col : matrix.columns)
    outside |= static_cast<std::uint32_t>(col) >= cols ? 1 : 0;
  if (outside != 0) {
    return BadInput("the sparse matrix has an index outside its shape. Write it again");
  }
  return absl::OkStatus();
}

absl::Status CheckView(const View& view) {
  RETURN_IF_ERROR(CheckLayout(view));
  return view.kind() == ViewKind::kText ? absl::OkStatus() : At(Label(view), CheckValues(view));
}

absl::Status CheckLayout(const View& view) {
  if (!view.feature_names.empty() && std::ssize(view.feature_names) != view.cols()) {
    return BadInput("{} has {} for {}", Label(view),
                    Count(std::ssize(view.feature_names), "feature name"),
                    Count(view.cols(), "column"));
  }
  if (!view.row_ids.empty() && std::ssize(view.row_ids) != view.rows()) {
    return BadInput("{} has {} for {}", Label(view), Count(std::ssize(view.row_ids), "row ID"),
                    Count(view.rows(), "row"));
  }
  if (view.origin.empty_rows_at_end < 0 || view.origin.empty_rows_at_end > view.rows())
    return BadInput("{} has more empty rows than rows", Label(view));
  for (const Origin::Labels& spare : view.origin.spare) {
    if (std::ssize(spare.values) != view.rows())
      return BadInput("{}: column {} is not as long as the view", Label(view), Quote(spare.column));
  }
  for (const Edge& edge : view.graph) {
    if (!IsValid(edge, view.cols()))
      return BadInput("{}: the edge ({}, {}) must join two columns, with a weight from 0 to 1e9",
                      Label(view), edge.a, edge.b);
  }
  return At(Label(view), std::visit([](const auto& data) { return CheckData(data); }, view.data));
}

absl::Status CheckViewNames(const std::vector<std::string>& names, std::size_t fewest) {
  if (names.size() < fewest) {
    return BadInput("at least two views of the same samples are needed, but {}. Add another",
                    names.empty() ? "none was given" : Quote(names[0]) + " is the only one");
  }
  std::set<std::string_view> seen;
  for (const std::string& name : names) {
    const auto is_control = [](unsigned char c) { return c < ' '; };
    if (name.empty() || name.size() > 255 || !IsUtf8(name) ||
        std::any_of(name.begin(), name.end(), is_control)) {
      return BadInput(
          "{} cannot name a view. Use 1 to 255 bytes of printable UTF-8, as in ‹NAME=FILE›",
          Quote(name));
    }
    if (!seen.insert(name).second) {
      return BadInput("two views are named {}. Give each its own name, as in ‹NAME=FILE›",
                      Quote(name));
    }
  }
  return absl::OkStatus();
}

bool IsValid(const Edge& edge, std::int64_t columns) {
  return edge.a >= 0 && edge.a < columns && edge.b >= 0 && edge.b < columns && edge.weight >= 0 &&
         edge.weight <= 1e9;
}

}  // namespace sumcor
