#include "coordinator/statistics/aligned_views.h"

#include <algorithm>
#include <cmath>

#include "coordinator/solver/loop_memory.h"
#include "coordinator/solver/option_checks.h"
#include "coordinator/solver/solve.h"
#include "coordinator/statistics/reduction.h"
#include "core/base/message_text.h"
#include "core/base/random.h"
#include "core/base/status.h"
#include "core/base/tuning.h"

namespace sumcor {
namespace {

absl::Status CheckHeldOut(const Pairing& pairing) {
  if (pairing.HasMeasurablePair()) return absl::OkStatus();
  return BadInput(
      "no two linked views share {} of the {} held-out samples, which {} would need. Hold out "
      "more, or lower ‹-k›",
      pairing.components + 2, pairing.samples, Count(pairing.components, "component"));
}

}  // namespace

absl::StatusOr<ViewGroup> AlignedViews::Prepare(const RowList& samples, const RowList& held_out,
                                                bool last) const {
  const RowList all = samples.empty() ? alignment.AllSamples() : RowList();
  const RowList& fitted = samples.empty() ? all : samples;
  ViewGroup group{runtime.executor, std::vector<ViewLink*>(sources.size()),
                  PairingOf(fitted, options.components), PairingOf(held_out, options.components)};
  RETURN_IF_ERROR(CheckOverlaps(group.pairing));
  RETURN_IF_ERROR(CheckHeldOut(group.held_out));
  std::shared_ptr<StandIns> stand_ins;
  if (may_reduce && CanReduce(*this, options, group.pairing.samples)) {
    group.stand_ins = stand_ins = std::make_shared<StandIns>(
        Reduce(group.compute, *this, options.components, fitted, held_out));
    group.pairing.samples = stand_ins->sources[0]->source_info().rows - std::ssize(held_out);
  }
  if (runtime.real_rows > 0) group.stand_ins = std::make_shared<StandIns>();
  RETURN_IF_ERROR(group.ForEach(Phase::kLoad, [&](std::int64_t i) -> absl::Status {
    // A team can only stop together.
    if (group.team == nullptr && runtime.ShouldStop())
      return absl::CancelledError("the fit was cancelled");
    PrepareRequest request{
        options,           penalties[i],     group.pairing.LinkTotal(static_cast<int>(i)), {}, {},
        last || stand_ins, normalizations[i]};
    if (stand_ins) {
      request.rows = stand_ins->fitted;
      request.held_out = stand_ins->held_out;
      request.covariates = stand_ins->covariates;
      request.real_rows = std::ssize(fitted);
    } else {
      const bool as_read =
          samples.empty() && alignment.rows[i].empty() && alignment.present.empty();
      if (!as_read) request.rows = alignment.RowsOf(i, fitted);
      request.held_out = alignment.RowsOf(i, held_out);
      RowList both = covariates ? fitted : RowList();
      both.insert(both.end(), held_out.begin(), held_out.end());
      request.covariates = CovariatesOf(both);
      request.real_rows = runtime.real_rows * std::ssize(fitted) / alignment.samples;
    }
    ASSIGN_OR_RETURN(group.links[i],
                     (stand_ins ? *stand_ins->sources[i] : *sources[i]).Prepare(request));
    return absl::OkStatus();
  }));
  for (const ViewLink* link : group.links) group.pairing.ranks.push_back(link->info().rank);
  group.held_out.ranks = group.pairing.ranks;
  RETURN_IF_ERROR(CheckRanks(group, options));
  if (runtime.check_memory)
    RETURN_IF_ERROR(runtime.check_memory(LoopBytes(group, SettingsOf(group, options))));
  return group;
}

absl::StatusOr<PddResult> AlignedViews::SolveWithoutCheckpoints(const ViewGroup& group, bool warm,
                                                                bool rough) const {
  SolveSettings settings = SettingsOf(group, options);
  if (rough) {
    settings.tolerance = std::max(settings.tolerance, tuning::kRoughTolerance);
    settings.options.max_iterations = std::min(options.max_iterations, tuning::kRoughIterations);
    // A model of all the rows has seen those that are held out here.
    settings.options.warm_start = nullptr;
    if (options.warm_start) settings.init = Init::kMaxVar;
  }
  if (warm) settings.init = Init::kAuto;
  return Solve(group, settings, {}, [&](const PddState&) -> absl::StatusOr<bool> {
    if (runtime.ShouldStop()) return absl::CancelledError("the fit was cancelled");
    return true;
  });
}

void AlignedViews::Announce(const std::string& stage) const {
  if (runtime.on_stage) runtime.on_stage(Unmarked(stage));
}

}  // namespace sumcor
