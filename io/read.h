// Reading views, beyond what sumcor/read.h offers.
#ifndef SUMCOR_IO_READ_H_
#define SUMCOR_IO_READ_H_

#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "io/base/container.h"
#include "io/base/reader_checks.h"
#include "sumcor/read.h"

namespace sumcor {

// ReadView, for contents that are already in memory. `path` gives the extension and the messages.
absl::StatusOr<View> ParseView(Bytes bytes, const std::string& path, const ReadOptions& options,
                               const FileReader& read = ReadFile, const ReadHints& hints = {});

absl::StatusOr<std::vector<View>> ReadViews(const std::string& path, const ReadOptions& options,
                                            const ReadHints& hints);

bool IsDelimiter(char c);

}  // namespace sumcor

#endif  // SUMCOR_IO_READ_H_
