// A model as one HTML page, with no scripts and nothing to fetch.
#ifndef SUMCOR_CLIENT_REPORT_REPORT_H_
#define SUMCOR_CLIENT_REPORT_REPORT_H_

#include <string>

#include "core/model/model.h"
#include "io/labels.h"

namespace sumcor {

// `labels` may have no values. `top` is how many features to list for each view and component.
std::string RenderReport(const ModelData& model, const std::string& title, const Labels& labels,
                         int top);

// Its first tables, to show within another page.
std::string RenderSummary(const ModelData& model);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_REPORT_REPORT_H_
