// Excel workbooks. A sheet becomes tab-separated text with one line for each of its rows, and is
// then read as any other table is.
#ifndef SUMCOR_IO_XLSX_SHEET_READER_H_
#define SUMCOR_IO_XLSX_SHEET_READER_H_

#include <absl/status/statusor.h>

#include "io/base/container.h"
#include "sumcor/read.h"

namespace sumcor {

absl::StatusOr<std::vector<View>> ReadXlsx(const Container& file, const ReadOptions& options);

}  // namespace sumcor

#endif  // SUMCOR_IO_XLSX_SHEET_READER_H_
