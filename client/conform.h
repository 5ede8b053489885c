// Bringing new data into the form of a model's view.
#ifndef SUMCOR_CLIENT_CONFORM_H_
#define SUMCOR_CLIENT_CONFORM_H_

#include <string>
#include <string_view>
#include <vector>

#include <absl/status/statusor.h>

#include "core/matching/id_columns.h"
#include "core/model/feature_map.h"
#include "core/model/model.h"
#include "io/base/read_hints.h"
#include "sumcor/read.h"

namespace sumcor {

absl::StatusOr<const ViewModel*> FindView(const ModelData& model, std::string_view name);

// For each of the view's `columns`, whether any score or prediction depends on it.
std::vector<bool> UsedColumns(const ModelData& model, int view);
// That, or the table of covariates.
absl::StatusOr<const FeatureMap*> FindInput(const ModelData& model, std::string_view name);

// Where `options` are silent, reads a file as the model's view of the same name was read.
absl::StatusOr<std::vector<View>> ReadForModel(const ModelData& model, const std::string& path,
                                               ReadOptions options, ReadHints hints);

// Takes as IDs the column that the fit took, if the view has it.
void FollowIds(const FeatureMap& fitted, View& view);

// Those that are not features of the model.
std::vector<IdColumn> UnusedIdColumns(const FeatureMap& fitted, const View& view);

// The view in the model's columns, and under the model's rule for missing values if it has none.
// Its notes gain the levels that the model has not seen.
// It may lack columns that the model has no use for, and under Missing::kMean some others.
absl::StatusOr<View> Conform(const ModelData& model, const FeatureMap& fitted, View view);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_CONFORM_H_
