// What becomes of the samples that some views lack.
#ifndef SUMCOR_CORE_MATCHING_ABSENCES_H_
#define SUMCOR_CORE_MATCHING_ABSENCES_H_

#include <absl/status/statusor.h>

#include "core/matching/alignment.h"

namespace sumcor {

inline constexpr const char* kCureForAbsent =
    ". A fit with ‹--absent keep› uses every sample that two views have";

// Removes the samples that `rule` does not keep, with a warning, and sets Alignment::present.
absl::Status SettleAbsences(const RowInfos& views, const SampleRule& rule, Alignment& alignment);

}  // namespace sumcor

#endif  // SUMCOR_CORE_MATCHING_ABSENCES_H_
