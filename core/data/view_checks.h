// Checking a View.
#ifndef SUMCOR_CORE_DATA_VIEW_CHECKS_H_
#define SUMCOR_CORE_DATA_VIEW_CHECKS_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include <absl/status/status.h>

#include "core/base/status.h"
#include "sumcor/view.h"

namespace sumcor {

inline constexpr std::string_view kCureForMissing =
    "Fill it in, or give ‹--missing mean› or ‹--missing drop›";

// BadInput, with the code for a cell that a rule for missing values would mend.
template <typename... Args>
absl::Status MissingCell(fmt::format_string<Args...> format, Args&&... args) {
  return MarkedStatus(absl::StatusCode::kInvalidArgument,
                      fmt::format(format, std::forward<Args>(args)...), code::kMissingCells);
}

// The arrays, names and IDs fit together.
absl::Status CheckLayout(const View& view);
// That, and every value is finite, or missing where the view allows it.
absl::Status CheckView(const View& view);
absl::Status CheckStructure(const SparseMatrix& matrix);
absl::Status CheckShape(std::int64_t rows, std::int64_t cols);

// There are enough, and they are distinct and usable.
absl::Status CheckViewNames(const std::vector<std::string>& names, std::size_t fewest = 2);

bool IsValid(const Edge& edge, std::int64_t columns);

}  // namespace sumcor

#endif  // SUMCOR_CORE_DATA_VIEW_CHECKS_H_
