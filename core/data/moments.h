// The joint covariance of views, which is all that a fit needs of their rows.
#ifndef SUMCOR_CORE_DATA_MOMENTS_H_
#define SUMCOR_CORE_DATA_MOMENTS_H_

#include <cstdint>
#include <functional>
#include <vector>

#include "core/base/thread_pool.h"
#include "core/linalg/matrix.h"

namespace sumcor {

// Of all columns of some views, side by side.
struct Moments {
  std::int64_t rows = 0;
  std::vector<double> means;
  Matrix products;  // Of the centred columns.
};

// Some rows of a matrix with no NaN, in a given order.
struct ChosenRows {
  DenseMatrix matrix;
  std::function<std::int64_t(std::int64_t)> row_of;
};

// In one pass over `rows` rows of each, in memory that does not grow with them.
Moments MomentsOf(ThreadPool& pool, const std::vector<ChosenRows>& views, std::int64_t rows);

// Of these rows of dense or sparse views, which have no NaN there. There may be none.
Moments MomentsOf(ThreadPool& pool, const std::vector<View>& views,
                  const std::vector<std::int64_t>& rows);

// Of the rows of both, which have the same columns (Chan, Golub and LeVeque, 1979).
Moments Merged(const Moments& a, const Moments& b);

// `rows` made-up rows that have just these means and this covariance. They must outnumber the
// columns.
Matrix StandInRows(ThreadPool& pool, Moments moments, std::int64_t rows);

}  // namespace sumcor

#endif  // SUMCOR_CORE_DATA_MOMENTS_H_
