// Whether the training correlations mislead, by the best evidence that a fit has.
#ifndef SUMCOR_COORDINATOR_RESULT_OVERFITTING_H_
#define SUMCOR_COORDINATOR_RESULT_OVERFITTING_H_

#include <string>
#include <vector>

#include "coordinator/solver/view_group.h"
#include "sumcor/summary.h"

namespace sumcor {

// What pure noise could give, in the pair of linked views that leaves it the most room.
struct Chance {
  std::vector<double> correlations;  // For each component.
  std::vector<std::string> views;    // The first component's pair.
  bool unpenalized = false;          // One of those has no penalty, and would gain by one.
  bool selected = false;  // A view selects features. Then the figures are means over all pairs.
};
Chance ChanceOf(const ViewGroup& group, const std::vector<ViewResult>& views);

// `summary` has its held-out rows, its tests and its folds. Empty if there is nothing to say.
std::string WarnOfOverfitting(const Summary& summary, const Chance& chance);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_RESULT_OVERFITTING_H_
