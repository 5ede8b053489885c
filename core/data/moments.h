// Moments as users make and add them, beyond what sumcor/moments.h offers.
#ifndef SUMCOR_CORE_DATA_MOMENTS_H_
#define SUMCOR_CORE_DATA_MOMENTS_H_

#include "sumcor/moments.h"

namespace sumcor {

// Their parts fit together.
absl::Status CheckMoments(const Moments& moments);
// Of the rows that they left out.
Warnings WarningsOf(const Moments& moments);

}  // namespace sumcor

#endif  // SUMCOR_CORE_DATA_MOMENTS_H_
