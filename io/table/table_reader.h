// Delimited tables.
#ifndef SUMCOR_IO_TABLE_TABLE_READER_H_
#define SUMCOR_IO_TABLE_TABLE_READER_H_

#include <string_view>

#include <absl/status/statusor.h>

#include "io/base/read_hints.h"
#include "sumcor/read.h"

namespace sumcor {

// `text` is UTF-8. The caller names the file in an error. Only a long table may hold several views,
// which it names.
absl::StatusOr<std::vector<View>> ReadTable(std::string_view text, const ReadOptions& options,
                                            const ReadHints& hints);

}  // namespace sumcor

#endif  // SUMCOR_IO_TABLE_TABLE_READER_H_
