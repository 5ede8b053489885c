// The features that drive a component: their ranks, their values, and the links between them.

#ifndef SUMCOR_CLIENT_TOP_FEATURES_H_
#define SUMCOR_CLIENT_TOP_FEATURES_H_

#include <string>
#include <vector>

#include "core/base/thread_pool.h"
#include "core/data/subset.h"
#include "core/model/model.h"
#include "sumcor/table.h"

namespace sumcor {

// Here a feature is a row of its view's weights.
struct TopFeature {
  int view;
  std::int64_t row;
  std::int64_t component;  // Of the first three, that on which it loads most.
  double loading;
};

std::string FeatureName(const ViewModel& view, std::int64_t row);

// Of the features that a component uses, those that load on it most.
RowList TopRows(const ViewModel& view, std::int64_t component, std::int64_t top);
// Each view's for the first three components, sorted by component and sign.
std::vector<TopFeature> LeadingFeatures(const ModelData& model, const std::vector<int>& views,
                                        std::int64_t top);

// As the methods of Model.
absl::StatusOr<Table> RankedLoadingsOf(const ModelData& model, std::string_view view,
                                       int component);
absl::StatusOr<Table> TopFeaturesOf(ThreadPool& pool, const ModelData& model,
                                    const std::vector<View>& views, int top);
absl::StatusOr<Table> EdgesOf(ThreadPool& pool, const ModelData& model,
                              const std::vector<View>& views, int top);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_TOP_FEATURES_H_
