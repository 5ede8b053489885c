// The report's sections on features.
#ifndef SUMCOR_CLIENT_REPORT_FEATURE_PLOTS_H_
#define SUMCOR_CLIENT_REPORT_FEATURE_PLOTS_H_

#include <string>

#include "core/model/model.h"

namespace sumcor {

// `top` is how many to show for each view and component.
std::string RenderFeatures(const ModelData& model, int top);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_REPORT_FEATURE_PLOTS_H_
