// Testing the components in turn, each against shuffles of what the earlier ones leave (Winkler,
// Renaud, Smith and Nichols, 2020). It needs no fit, so it can also choose their number.
#ifndef SUMCOR_COORDINATOR_STATISTICS_PERMUTATION_TEST_H_
#define SUMCOR_COORDINATOR_STATISTICS_PERMUTATION_TEST_H_

#include <optional>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "coordinator/plan/fit_split.h"
#include "core/data/subset.h"
#include "core/model/model.h"
#include "sumcor/warnings.h"

namespace sumcor {

struct TestedComponents {
  std::vector<ComponentTest> tests;
  int shuffles = 0;
  std::optional<int> supported;  // If their number was to be chosen.
  std::optional<double> outcome_p_value;
  Warnings warnings;
  // The samples that took part, and their scores of each clear pattern.
  RowList samples;
  std::vector<Matrix> patterns;
};

// As the plan says. If the number of components is to be chosen, it ends with the first that fails.
absl::StatusOr<TestedComponents> TestComponents(const FitSplit& fit);

// The rows of the model's ScoreSample must still be places in `training`.
void AddTests(const TestedComponents& tested, const RowList& training, ThreadPool& pool,
              ModelData& model);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_PERMUTATION_TEST_H_
