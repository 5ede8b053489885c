// A view's results as bytes, for their way from a worker to the coordinator.
#ifndef SUMCOR_WORKER_VIEW_WIRE_H_
#define SUMCOR_WORKER_VIEW_WIRE_H_

#include <cstdint>
#include <string>
#include <string_view>

#include <absl/status/statusor.h>

#include "core/linalg/team.h"
#include "worker/view_link.h"

namespace sumcor {

// With only these rows of the held-out scores.
std::string Serialize(const WeightsSummary& view, RowRange held_out);
// `model` may be null.
std::string Serialize(const ViewResult& view, RowRange held_out, const ViewModel* model);

// `held_out` is the shape that this process's held-out scores must have.
absl::StatusOr<WeightsSummary> ParseWeightsSummary(std::string_view bytes,
                                                   const MatrixView& held_out);
// Sets `model`, unless that is null.
absl::StatusOr<ViewResult> ParseViewResult(std::string_view bytes, const MatrixView& held_out,
                                           ViewModel* model);

std::string Serialize(const Condensed& view);
absl::StatusOr<Condensed> ParseCondensed(std::string_view bytes, std::int64_t rows);

}  // namespace sumcor

#endif  // SUMCOR_WORKER_VIEW_WIRE_H_
