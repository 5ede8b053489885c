// The report's sections that need the samples' data.

#ifndef SUMCOR_CLIENT_REPORT_SAMPLE_PLOTS_H_
#define SUMCOR_CLIENT_REPORT_SAMPLE_PLOTS_H_

#include <string>

#include "client/report/svg.h"
#include "io/labels.h"
#include "sumcor/table.h"

namespace sumcor {

// `values` are from Model::TopFeatures, and `labels` and `scores` have an entry for each of its
// rows.
std::string RenderSampleMap(const Table& values, const Labels& labels, const DenseMatrix& scores,
                            Figures& figures);

// From Model::Associate.
std::string RenderAssociations(const Table& tests, std::int64_t components, Figures& figures);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_REPORT_SAMPLE_PLOTS_H_
