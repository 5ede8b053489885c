// Why views' rows may not be the same samples, and the cures.
#ifndef SUMCOR_CORE_MATCHING_MISMATCH_H_
#define SUMCOR_CORE_MATCHING_MISMATCH_H_

#include <absl/status/status.h>

#include "core/matching/row_info.h"

namespace sumcor {

// To end a message with: what the readers left out, or took for a header, may be why rows do not
// match.
std::string Clues(const RowInfos& views);
absl::Status TooFewInCommon(const RowInfos& views, std::int64_t count);
// Two files with genes in rows match well, and their genes' levels correlate whatever the samples
// hold.
void WarnOfFeaturesInRows(const RowInfos& views, Warnings& warnings);

}  // namespace sumcor

#endif  // SUMCOR_CORE_MATCHING_MISMATCH_H_
