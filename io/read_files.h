// Reading several files at once.
#ifndef SUMCOR_IO_READ_FILES_H_
#define SUMCOR_IO_READ_FILES_H_

#include <absl/functional/function_ref.h>

#include "io/base/read_hints.h"
#include "sumcor/read.h"

namespace sumcor {

using ReadOne = absl::FunctionRef<absl::StatusOr<std::vector<View>>(
    const std::string&, const ReadOptions&, const ReadHints&)>;
absl::StatusOr<std::vector<View>> ReadEach(const std::vector<InputFile>& inputs, int threads,
                                           ReadOne read);

}  // namespace sumcor

#endif  // SUMCOR_IO_READ_FILES_H_
