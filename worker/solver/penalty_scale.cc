#include "worker/solver/penalty_scale.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/tuning.h"
#include "core/problem/penalty.h"

namespace sumcor {

// A share of ‖X‖²_F / L, the variance that a direction of pure noise has in a wide view. The
// correlation term grows with the view's links, so the ridge does too.
double AutomaticRidge(const DataMatrix& matrix, std::int64_t samples, double link_total,
                      bool is_text) {
  const std::vector<double>& norms = matrix.columns().squared_norms;
  const double ridge = (is_text ? tuning::kTextRidgeShare : tuning::kRidgeShare) * link_total *
                       std::accumulate(norms.begin(), norms.end(), 0.0) /
                       static_cast<double>(samples);
  return ThreeDigits(ridge);
}

// A component of unit variance needs Σ_j ‖x_j‖ |q_j| ≥ 1, and can earn at most 2 Σ_j c_ij.
double StrongestSelection(const DataMatrix& matrix, double link_total) {
  const std::vector<double>& norms = matrix.columns().squared_norms;
  return 2 * link_total * std::sqrt(*std::max_element(norms.begin(), norms.end()));
}

}  // namespace sumcor
