// The rows that a view has of a list of samples.
#ifndef SUMCOR_WORKER_SOLVER_OWN_ROWS_H_
#define SUMCOR_WORKER_SOLVER_OWN_ROWS_H_

#include <cstdint>

#include "core/data/subset.h"

namespace sumcor {

// Where a view's rows lie among the samples.
struct RowPlaces {
  std::int64_t samples = 0;
  RowList places;  // Empty if it has them all.

  bool has_gaps() const { return !places.empty(); }
};

struct OwnRows {
  View view;
  RowPlaces where;
  DenseMatrix covariates;
  std::int64_t stand_for = 0;  // If the rows are made up, to have the covariance of so many.
  std::vector<std::int32_t> binary = {};  // As BinaryColumns gives them, of the real rows.
};

// `rows` are as in PrepareRequest, and their covariates start at row `first` of `covariates`.
OwnRows OwnRowsOf(const View& view, const RowList& rows, const DenseMatrix& covariates,
                  std::int64_t first);
OwnRows OwnRowsOf(View&& view, const RowList& rows, const DenseMatrix& covariates,
                  std::int64_t first);

}  // namespace sumcor

#endif  // SUMCOR_WORKER_SOLVER_OWN_ROWS_H_
