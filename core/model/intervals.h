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

// What a jackknife or a bootstrap on so many rows misses of the variance of a correlation's z, if
// the scores have this excess kurtosis: their extreme rows decide it, and a sample mostly lacks
// them.
double UnseenVariance(double kurtosis, double rows);
// Of each column. A NaN is left out.
std::vector<double> ExcessKurtoses(ThreadPool& pool, const MatrixView& scores);

// Sets the intervals of `measured`, which MeasurePairs gave for these scores, by a jackknife.
// `units` numbers each sample's independent unit from 0, in order. `training` has each view's
// scores of some other rows, which show more of the tails.
void AddIntervals(ThreadPool& pool, const std::vector<MatrixView>& scores, const Pairing& pairing,
                  const std::vector<std::int64_t>& units, const std::vector<Matrix>& training,
                  HeldOut& measured);

}  // namespace sumcor

#endif  // SUMCOR_CORE_MODEL_INTERVALS_H_
