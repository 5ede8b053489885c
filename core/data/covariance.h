// Computing a joint covariance, and making up rows that have it.
#ifndef SUMCOR_CORE_DATA_COVARIANCE_H_
#define SUMCOR_CORE_DATA_COVARIANCE_H_

#include <cstdint>
#include <functional>
#include <vector>

#include "core/base/thread_pool.h"
#include "sumcor/moments.h"

namespace sumcor {

// Some rows of a matrix with no NaN, in a given order.
struct ChosenRows {
  DenseMatrix matrix;
  std::function<std::int64_t(std::int64_t)> row_of;
};

// In one pass over `rows` rows of each, in memory that does not grow with them.
Covariance CovarianceOf(ThreadPool& pool, const std::vector<ChosenRows>& views, std::int64_t rows);

// Of these rows of dense or sparse views, which have no NaN there. There may be none.
Covariance CovarianceOf(ThreadPool& pool, const std::vector<View>& views,
                        const std::vector<std::int64_t>& rows);

// Of the rows of both, which have the same columns (Chan, Golub and LeVeque, 1979).
Covariance Merged(const Covariance& a, const Covariance& b);

// The start's search needs some room beyond the columns.
inline std::int64_t StandInCount(std::int64_t columns, int components) {
  return columns + 4 * components + 4;
}
// So many made-up rows with just these means and this covariance, cut into parts of these widths.
std::vector<DenseMatrix> StandInRows(ThreadPool& pool, const Covariance& moments,
                                     const std::vector<std::int64_t>& widths, int components);

}  // namespace sumcor

#endif  // SUMCOR_CORE_DATA_COVARIANCE_H_
