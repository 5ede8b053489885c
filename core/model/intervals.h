// Confidence intervals of correlations, which are symmetric in Fisher's z.
#ifndef SUMCOR_CORE_MODEL_INTERVALS_H_
#define SUMCOR_CORE_MODEL_INTERVALS_H_

#include <cstdint>
#include <vector>

#include "core/base/thread_pool.h"
#include "core/linalg/matrix.h"
#include "core/matching/pairing.h"
#include "sumcor/summary.h"

namespace sumcor {

double FisherZ(double correlation);
Interval IntervalAround(double correlation, double margin);
// The standard errors in half of a 95% interval: Student's quantile.
double MarginFactor(std::int64_t degrees_of_freedom);

// Sets the intervals of `measured`, which MeasurePairs gave for these scores, by a jackknife.
// `units` numbers each sample's independent unit from 0, in order; if it is empty, each is its own.
void AddIntervals(ThreadPool& pool, const std::vector<MatrixView>& scores, const Pairing& pairing,
                  const std::vector<std::int64_t>& units, HeldOut& measured);

}  // namespace sumcor

#endif  // SUMCOR_CORE_MODEL_INTERVALS_H_
