// What the readers of all formats share.
#ifndef SUMCOR_IO_BASE_READER_CHECKS_H_
#define SUMCOR_IO_BASE_READER_CHECKS_H_

#include <cstdint>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "sumcor/read.h"

namespace sumcor {

// The one of `names` that options.variable gives, or else options.name, or else the only one.
absl::StatusOr<std::string> ChooseVariable(const std::vector<std::string>& names,
                                           const ReadOptions& options);

absl::StatusOr<std::vector<View>> Listed(absl::StatusOr<View> view);
absl::StatusOr<View> OnlyView(absl::StatusOr<std::vector<View>> views);

// These refuse a header that claims a vast matrix, before any memory is taken.
absl::Status CheckSparseShape(std::int64_t rows, std::int64_t cols, std::int64_t entries);
absl::Status CheckDenseShape(std::int64_t rows, std::int64_t cols);

}  // namespace sumcor

#endif  // SUMCOR_IO_BASE_READER_CHECKS_H_
