// How many features each view's panel has.

#ifndef SUMCOR_COORDINATOR_STATISTICS_PANEL_SIZE_H_
#define SUMCOR_COORDINATOR_STATISTICS_PANEL_SIZE_H_

#include "coordinator/plan/fit_split.h"

namespace sumcor {

// For FitPlan::panels: as given, or the fewest that predict within a standard error of the best
// number. Empty if no view has a panel.
absl::StatusOr<RowList> ChoosePanels(const FitSplit& fit);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_PANEL_SIZE_H_
