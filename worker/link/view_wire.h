// A view's results as bytes, for their way from a worker to the coordinator.
#ifndef SUMCOR_WORKER_LINK_VIEW_WIRE_H_
#define SUMCOR_WORKER_LINK_VIEW_WIRE_H_

#include <cstdint>
#include <string>
#include <string_view>

#include <absl/status/statusor.h>

#include "core/linalg/team.h"
#include "core/model/model.h"
#include "worker/view_calls.h"

namespace sumcor {

// With only these rows of the held-out scores.
std::string Serialize(const WeightsSummary& view, RowRange held_out);
// `model` may be null.
std::string Serialize(const ViewResult& view, RowRange held_out, const ViewModel* model);

// `held_out` is the shape that this process's held-out scores must have.
absl::Status Parse(std::string_view bytes, const MatrixView& held_out, WeightsSummary& view);
// Sets `model`, unless that is null.
absl::Status Parse(std::string_view bytes, const MatrixView& held_out, ViewResult& view,
                   ViewModel* model);

std::string Serialize(const Condensed& view);
absl::Status Parse(std::string_view bytes, std::int64_t rows, Condensed& view);

}  // namespace sumcor

#endif  // SUMCOR_WORKER_LINK_VIEW_WIRE_H_
