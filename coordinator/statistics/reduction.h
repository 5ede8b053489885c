// Tall dense views in this process reduce to their joint covariance. A few made-up rows with that
// covariance then stand in for the real ones, and the loop runs on those, under any penalty.
#ifndef SUMCOR_COORDINATOR_STATISTICS_REDUCTION_H_
#define SUMCOR_COORDINATOR_STATISTICS_REDUCTION_H_

#include <cstdint>
#include <memory>
#include <vector>

#include <absl/status/statusor.h>

#include "coordinator/result/build_model.h"
#include "coordinator/statistics/study.h"

namespace sumcor {

// Whether so many of the study's samples would be reduced.
bool CanReduce(const Study& study, const FitOptions& options, std::int64_t samples);

// The start's search needs some room beyond the columns.
inline std::int64_t StandInCount(std::int64_t columns, int components) {
  return columns + 4 * components + 4;
}

struct StandIns {
  std::vector<std::unique_ptr<ViewSource>> sources;
  RowList fitted;          // The made-up rows of each source.
  RowList held_out;        // Real ones, after them.
  DenseMatrix covariates;  // For both.
};

StandIns Reduce(ThreadPool& pool, const Study& study, int components, const RowList& samples,
                const RowList& held_out);

// One more pass over the real rows, for what their covariance does not show: the components' signs,
// the sample of scores, and the warnings about single rows and about depth.
absl::Status RevisitRows(ThreadPool& pool, const Study& study, const RowList& samples,
                         FitResult& fit);

// In its place, where the real rows are not at hand.
void ForgetStandIns(std::int64_t real_rows, FitResult& fit);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_REDUCTION_H_
