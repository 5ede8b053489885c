// A fit that has only the views' joint covariance, as when their rows are spread over a Dask
// cluster. `layouts` give the inputs' names, columns and categories, in the covariance's order.
// Their rows do not count.
#ifndef SUMCOR_COORDINATOR_FIT_FROM_MOMENTS_H_
#define SUMCOR_COORDINATOR_FIT_FROM_MOMENTS_H_

#include <span>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "core/data/moments.h"
#include "core/model/model.h"
#include "sumcor/control.h"

namespace sumcor {

// The folds that the fit needs, which is 1 without cross-validation. Fails if the options need the
// rows.
absl::StatusOr<int> FoldsOfMoments(const std::vector<std::string>& names,
                                   const FitOptions& options);

// Of the rows that `fold_of` puts in each fold, or with −1 in none. Incomplete rows are refused or
// left out, as each view says.
absl::StatusOr<std::vector<Moments>> MomentsOfFolds(const std::vector<View>& views,
                                                    std::span<const std::int64_t> fold_of,
                                                    int folds);

// For each of `parts` in turn, as many made-up rows with its means and covariance.
std::vector<View> StandInViews(std::vector<View> layouts, const std::vector<const Moments*>& parts,
                               int components);

absl::StatusOr<ModelData> FitMoments(const std::vector<View>& layouts,
                                     const std::vector<const Moments*>& folds,
                                     const FitOptions& options, const FitControl& control);

// Gives such a model the signs that a fit on the rows would, from the skewness of their mean
// scores.
absl::StatusOr<ModelData> WithSigns(const ModelData& model, const std::vector<double>& skewness);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_FIT_FROM_MOMENTS_H_
