// One more pass over the real rows of a model that was fitted from their covariance.
#ifndef SUMCOR_COORDINATOR_PLAN_REVISIT_ROWS_H_
#define SUMCOR_COORDINATOR_PLAN_REVISIT_ROWS_H_

#include "coordinator/plan/problem.h"
#include "coordinator/result/build_model.h"
#include "core/data/covariance.h"

namespace sumcor {

// The views, then the covariates if there are any, which must all be dense and in this process. The
// result borrows its arguments.
std::vector<ChosenRows> InputsOf(const Problem& problem, const RowList& samples);
// Rows that lie together are not copied.
DenseMatrix RunOf(const ChosenRows& input, std::int64_t first, std::int64_t count);

// Adds what a covariance does not show: the components' signs, the consensus, the sample of scores,
// and the warnings about single rows and about depth.
absl::Status RevisitRows(ThreadPool& pool, const Problem& problem, const RowList& samples,
                         FitResult& fit);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_PLAN_REVISIT_ROWS_H_
