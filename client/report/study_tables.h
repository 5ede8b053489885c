// The report's sections on the samples, the components' strength and the outcome.
#ifndef SUMCOR_CLIENT_REPORT_STUDY_TABLES_H_
#define SUMCOR_CLIENT_REPORT_STUDY_TABLES_H_

#include <string>

#include "client/report/svg.h"
#include "core/model/model.h"

namespace sumcor {

// Empty if every view has every sample.
std::string RenderPresence(const ModelData& model);
std::string RenderCorrelations(const ModelData& model);
// Empty for a model of the first release.
std::string RenderVariance(const Summary& summary, Figures& figures);
// Empty if there is none.
std::string RenderOutcome(const Summary& summary, Figures& figures);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_REPORT_STUDY_TABLES_H_
