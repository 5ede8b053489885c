// The reading options that apply to a view of any format, once it is parsed.
#ifndef SUMCOR_IO_ADJUST_H_
#define SUMCOR_IO_ADJUST_H_

#include "io/base/container.h"
#include "sumcor/read.h"

namespace sumcor {

// The reader of a `tabular` format has already transposed it, and found the columns that options
// name.
absl::Status Adjust(const Container& file, const ReadOptions& options, bool tabular, View& view);

}  // namespace sumcor

#endif  // SUMCOR_IO_ADJUST_H_
