// The joint covariance of views. It is all that a fit needs of their rows, so those may lie in
// chunks anywhere.
#ifndef SUMCOR_MOMENTS_H_
#define SUMCOR_MOMENTS_H_

#include <absl/status/statusor.h>

#include "sumcor/options.h"
#include "sumcor/view.h"

namespace sumcor {

// Of all columns of some views, side by side.
struct Covariance {
  std::int64_t rows = 0;
  std::vector<double> means;
  DenseMatrix products;  // Of the centred columns.
};

struct Moments {
  // Each view's name, columns and categories, with any covariates last. Their rows do not count.
  std::vector<View> layouts;
  std::vector<Covariance> folds;  // Of random parts of the rows, for cross-validation.
  std::int64_t left_out = 0;      // Rows with a missing cell.
};

// Of views that have the same rows in the same order. Equal chunks and seeds give equal folds.
absl::StatusOr<Moments> MomentsOf(const std::vector<View>& given, int folds = 1,
                                  std::uint64_t seed = 0);
absl::StatusOr<Moments> AddMoments(const Moments& a, const Moments& b);
// The folds that a fit of inputs with these names needs. Fails if the options need the rows
// themselves.
absl::StatusOr<int> FoldsNeeded(const std::vector<std::string>& names, const FitOptions& options);
// Whether so many bytes of memory suffice to add and fit such moments.
absl::Status CheckRoomForMoments(std::int64_t columns, int folds, double bytes);

}  // namespace sumcor

#endif  // SUMCOR_MOMENTS_H_
