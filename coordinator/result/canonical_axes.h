// The rotation, order and signs that make a result unique.
#ifndef SUMCOR_COORDINATOR_RESULT_CANONICAL_AXES_H_
#define SUMCOR_COORDINATOR_RESULT_CANONICAL_AXES_H_

#include <vector>

#include "coordinator/solver/view_group.h"
#include "core/model/agreement.h"

namespace sumcor {

// Each view's K × K transform is its own part times the common one.
struct Axes {
  std::vector<Matrix> own;
  Matrix common;
  Matrix consensus;  // Σ_i P_i · own_i
  std::vector<double> correlations;
  // Only from PairedAxes. Whitening on some of the rows depends a little on the axes.
  std::vector<PairSummary> pairs = {};
  std::optional<double> captured = {};
};

Axes CanonicalAxes(const ViewGroup& group, Agreement agreement);
Axes SortedAxes(const ViewGroup& group, Agreement agreement);

// For a pairing that is not plain: either of those, by the correlations of each pair on its own.
Axes PairedAxes(const ViewGroup& group, Agreement agreement, bool rotatable, bool center);

// Of the mean of the views' scores.
std::vector<double> Skewness(const ViewGroup& group, const Axes& axes);

// 1 or −1 for each component, after those with a clear skewness have been given theirs.
std::vector<double> SignsOfSymmetricComponents(const std::vector<double>& skewness,
                                               const std::vector<ViewResult>& views);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_RESULT_CANONICAL_AXES_H_
