// The report's sections on features.
#ifndef SUMCOR_CLIENT_REPORT_FEATURE_PLOTS_H_
#define SUMCOR_CLIENT_REPORT_FEATURE_PLOTS_H_

#include <string>

#include "client/report/svg.h"
#include "core/model/model.h"

namespace sumcor {

// `top` is how many to show for each view and component.
std::string RenderFeatures(const ModelData& model, int top, Figures& figures);

// How many of each view and component a heat map has room for.
int FeaturesToMap(const ModelData& model, std::size_t views, int top);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_REPORT_FEATURE_PLOTS_H_
