// One view's G_i, and the G step.
#ifndef SUMCOR_WORKER_SOLVER_BASIS_H_
#define SUMCOR_WORKER_SOLVER_BASIS_H_

#include "core/base/thread_pool.h"
#include "worker/view_calls.h"

namespace sumcor {

class Basis {
 public:
  MatrixView latest() const { return latest_; }
  MatrixView previous() const { return previous_; }
  // The previous one is kept only if it has the shape of the latest.
  void Set(Matrix basis, Iterate which);

  // The Q step's whole target: `others`, and the step's multiple of G. Momentum first moves G on.
  Matrix WeightsTarget(ThreadPool& pool, const WeightsStep& step, Sum others);
  // A view whose `rank` is below K takes the polar factor of only so many directions.
  BasisReport Step(ThreadPool& pool, Sum target, const MatrixView& scores, int rank);

 private:
  Matrix latest_;
  Matrix previous_;        // Only once there has been momentum.
  bool moved_on_ = false;  // By the last Q step.
};

}  // namespace sumcor

#endif  // SUMCOR_WORKER_SOLVER_BASIS_H_
