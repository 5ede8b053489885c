// The report's score plots.

#ifndef SUMCOR_CLIENT_REPORT_SCORE_PLOTS_H_
#define SUMCOR_CLIENT_REPORT_SCORE_PLOTS_H_

#include <string>
#include <vector>

#include "client/report/svg.h"
#include "core/model/model.h"
#include "io/labels.h"

namespace sumcor {

// The training samples that a model holds, and then the held-out ones.
ScoreSample PlottedSamples(const ModelData& model);
// For each of those, the mean over all views that have it, but for the outcome and `without`.
std::vector<double> MeanScore(const ModelData& model, const ScoreSample& sample,
                              std::int64_t component, int without = -1);

struct Colouring {
  std::vector<Mark> marks;
  Legend legend;
  std::vector<double> order;  // Sorts like labels together.
};
// For so many samples. Without labels, all are alike.
Colouring ColourBy(const Labels& labels, std::size_t count);

// Once for each of `labels`, which are for PlottedSamples.
std::string RenderScores(const ModelData& model, const std::vector<Labels>& labels,
                         Figures& figures);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_REPORT_SCORE_PLOTS_H_
