// What a worker tells the coordinator of a view that it has read.
#ifndef SUMCOR_WORKER_SOURCE_INFO_H_
#define SUMCOR_WORKER_SOURCE_INFO_H_

#include <cstdint>
#include <string>
#include <string_view>

#include <absl/status/statusor.h>

#include "core/data/row_patterns.h"
#include "core/matching/row_info.h"

namespace sumcor {

struct SourceInfo : RowInfo {
  std::uint64_t fingerprint = 0;  // Ties a checkpoint to its data.
  RowPatterns patterns = {};
};

std::string Serialize(const SourceInfo& info);
absl::Status Parse(std::string_view bytes, SourceInfo& info);

}  // namespace sumcor

#endif  // SUMCOR_WORKER_SOURCE_INFO_H_
