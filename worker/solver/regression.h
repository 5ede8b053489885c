// A view as the target of a regression, and as its source.

#ifndef SUMCOR_WORKER_SOLVER_REGRESSION_H_
#define SUMCOR_WORKER_SOLVER_REGRESSION_H_

#include "core/base/thread_pool.h"
#include "worker/solver/prepare_view.h"
#include "worker/view_calls.h"

namespace sumcor {

// The view holds numbers.
Target TargetOf(ThreadPool& pool, const PreparedView& view, std::int64_t components);

absl::StatusOr<Regressed> Regress(ThreadPool& pool, const PreparedView& view,
                                  const RegressionRequest& request);

}  // namespace sumcor

#endif  // SUMCOR_WORKER_SOLVER_REGRESSION_H_
