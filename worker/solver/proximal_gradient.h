// The Q step of the paper's (17a), and of any penalty known only by its proximal operator.
#ifndef SUMCOR_WORKER_SOLVER_PROXIMAL_GRADIENT_H_
#define SUMCOR_WORKER_SOLVER_PROXIMAL_GRADIENT_H_

#include <vector>

#include "worker/matrix/data_matrix.h"
#include "worker/view_calls.h"

namespace sumcor {

// An upper estimate of ‖X‖₂².
double SquaredSpectralNorm(ThreadPool& pool, DataMatrix& matrix);

// `pool` and `matrix` must outlive it.
class ProximalGradient {
 public:
  ProximalGradient(ThreadPool& pool, DataMatrix& matrix, std::int64_t features, int components);

  // As QStep::Minimize. `scale` is the factor that `penalty` carries, for its custom operator.
  WeightsReport Step(const MatrixView& target, const Penalty& penalty, double scale, int passes,
                     const MatrixView& weights, const MatrixView& scores);
  double CustomValue(const ProximalOperator& custom, const MatrixView& weights) const;

 private:
  std::vector<double> Spread(const MatrixView& weights) const;
  void ApplyCustom(const ProximalOperator& custom, double step, const MatrixView& weights) const;

  ThreadPool& pool_;
  DataMatrix& matrix_;
  std::int64_t features_;
  double squared_spectral_norm_;
  std::vector<double> inverse_norms_;
  Matrix next_;
};

}  // namespace sumcor

#endif  // SUMCOR_WORKER_SOLVER_PROXIMAL_GRADIENT_H_
