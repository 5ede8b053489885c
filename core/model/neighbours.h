// The nearest rows of one matrix of scores to each row of another, in linear memory.
#ifndef SUMCOR_CORE_MODEL_NEIGHBOURS_H_
#define SUMCOR_CORE_MODEL_NEIGHBOURS_H_

#include <string_view>
#include <vector>

#include <absl/status/statusor.h>

#include "core/base/thread_pool.h"
#include "core/linalg/matrix.h"
#include "sumcor/search.h"

namespace sumcor {

// Both have double precision, and no NaN. Equally near rows come in their own order.
Matches FindNearest(ThreadPool& pool, const MatrixView& queries, const MatrixView& corpus,
                    const SearchOptions& options, const OnCount& on_count = nullptr);

// CSLS's handicap: for each of `rows`, its mean cosine with the ten nearest of `others`.
std::vector<double> Hubness(ThreadPool& pool, const MatrixView& rows, const MatrixView& others);

}  // namespace sumcor

#endif  // SUMCOR_CORE_MODEL_NEIGHBOURS_H_
