// The one place where files of characters become UTF-8.
#ifndef SUMCOR_IO_BASE_ENCODING_H_
#define SUMCOR_IO_BASE_ENCODING_H_

#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "io/base/file.h"
#include "sumcor/warnings.h"

namespace sumcor {

// Gives UTF-8 with no byte-order mark, in which "\n" ends every line but perhaps the last.
// With no `encoding`, a legacy code page is guessed, and a note says so. May overwrite `bytes`.
absl::StatusOr<Bytes> DecodeText(Bytes bytes, std::string encoding, Warnings& notes);

// A small file of names, unpacked and decoded.
absl::StatusOr<std::string> DecodeList(const absl::StatusOr<Bytes>& file);

}  // namespace sumcor

#endif  // SUMCOR_IO_BASE_ENCODING_H_
