#include "coordinator/solver/loop_memory.h"

#include <algorithm>

#include "coordinator/solver/coupling.h"
#include "coordinator/solver/state.h"
#include "core/base/buffer.h"

namespace sumcor {

double DiskBytes(const ViewGroup& group, const SolveSettings& settings) {
  double rows = 0;
  for (const ViewLink* link : group.links) {
    const ViewInfo& view = link->info();
    rows +=
        static_cast<double>((settings.momentum ? 2 : 1) * (3 * view.rows + view.varying_features) +
                            2 * view.varying_features);
  }
  return rows * settings.options.components * static_cast<int>(settings.precision);
}

double LoopBytes(const ViewGroup& group, const SolveSettings& settings) {
  const std::int64_t held_out = group.held_out.samples;
  constexpr double kStreamBytes = 4 << 20;  // What gRPC holds of one view's chunks.
  const auto bytes = [](const MatrixView& shape) {
    return static_cast<double>(TakenBytes(shape.rows() * shape.row_bytes()));
  };
  const int components = settings.options.components;
  const double views = group.size();
  const double thin = bytes(ThinShape(group, settings));
  const double held = bytes(ShapeIn(group.team, held_out, components, Precision::kDouble));
  // Y, and copies of P and G; momentum's Y; then the sums, and the start's consensus.
  const double loop =
      ((settings.momentum ? 4 : 3) * views + 2 * SumCount(group.pairing) + 1) * thin;
  // Weights and loadings, as a message and as matrices. A leader has one view's at a time.
  double model = 0;
  for (const ViewLink* link : group.links) {
    const double own =
        4 * bytes({nullptr, link->info().varying_features, components, link->info().precision});
    model = group.team == nullptr ? model + own : std::max(model, own);
  }
  const double row_lists = 8 * static_cast<double>(settings.rows + held_out);
  return row_lists + std::max(loop, Leads(group.team) ? model : 0) + (3 * views + 1) * held +
         views * std::min(kStreamBytes, 2 * thin);
}

}  // namespace sumcor
