#include "io/base/reader_checks.h"

#include <algorithm>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/data/view.h"
#include "core/data/view_checks.h"
#include "io/base/file.h"

namespace sumcor {

absl::StatusOr<std::string> ChooseVariable(const std::vector<std::string>& names,
                                           const ReadOptions& options) {
  const std::string& wanted = options.variable.empty() ? options.name : options.variable;
  if (std::count(names.begin(), names.end(), wanted) > 0) return wanted;
  if (!options.variable.empty())
    return BadInput("it has no {}. Choose one of {}", Quote(wanted), QuoteSome(names));
  if (names.size() == 1) return names[0];
  return BadInput("it holds {}. Choose one with ‹--variable›, or as ‹FILE:VARIABLE›",
                  QuoteSome(names));
}

absl::StatusOr<std::vector<View>> Listed(absl::StatusOr<View> view) {
  RETURN_IF_ERROR(view.status());
  std::vector<View> views;
  views.push_back(*std::move(view));
  return views;
}

absl::StatusOr<View> OnlyView(absl::StatusOr<std::vector<View>> views) {
  RETURN_IF_ERROR(views.status());
  if (views->size() == 1) return std::move(views->front());
  return BadInput("{}: it holds several views, {}. Choose one with ‹--variable›",
                  views->front().source, QuoteSome(NamesOf(*views)));
}

absl::Status CheckSparseShape(std::int64_t rows, std::int64_t cols, std::int64_t entries) {
  constexpr std::int64_t kAlwaysAllowed = std::int64_t{1} << 25;
  constexpr std::int64_t kMaxPerEntry = 100;
  RETURN_IF_ERROR(CheckShape(rows, cols));
  if (std::max(rows, cols) <= kAlwaysAllowed || std::max(rows, cols) / kMaxPerEntry <= entries)
    return absl::OkStatus();
  return BadInput(
      "it claims {} × {} for only {} entries, which is beyond the limit. Check the sizes, or drop "
      "the empty rows and columns",
      rows, cols, entries);
}

absl::Status CheckDenseShape(std::int64_t rows, std::int64_t cols) {
  RETURN_IF_ERROR(CheckShape(rows, cols));
  if (std::cmp_less_equal(rows * cols, MostFileBytes() / sizeof(double))) return absl::OkStatus();
  return BadInput("{} × {} values are beyond the limit of half of the memory. Use a larger machine",
                  rows, cols);
}

}  // namespace sumcor
