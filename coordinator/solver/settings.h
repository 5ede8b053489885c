// FitOptions with every automatic choice made.
#ifndef SUMCOR_COORDINATOR_SOLVER_SETTINGS_H_
#define SUMCOR_COORDINATOR_SOLVER_SETTINGS_H_

#include <cstdint>
#include <string>
#include <vector>

#include "sumcor/options.h"
#include "sumcor/warnings.h"
#include "worker/view_calls.h"

namespace sumcor {

struct SolveSettings {
  FitOptions options;
  int views = 0;
  std::int64_t rows = 0;
  Precision precision = Precision::kDouble;  // Of all thin matrices.
  double tolerance = 0;
  int sweeps = 1;
  int passes = 1;
  Init init = Init::kRandom;   // kAuto means that the views already have weights.
  double start_tolerance = 0;  // The start ends when its consensus moves less than this.
  int start_iterations = 0;    // Or after so many.
  bool momentum = false;
  bool coarse = false;  // As in WeightsStep.
  bool exact = false;   // Every view's Q steps are.
  Warnings warnings;
};

// The choices go by what a step costs on the real rows, or on `cost_rows` if that is positive.
SolveSettings ChooseSettings(const FitOptions& options, const std::vector<ViewInfo>& views,
                             std::int64_t cost_rows = 0);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_SOLVER_SETTINGS_H_
