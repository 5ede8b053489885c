#include "coordinator/solver/solve.h"

#include "coordinator/solver/baselines/lascca_discca.h"
#include "coordinator/solver/baselines/mvlsa.h"
#include "coordinator/solver/option_checks.h"
#include "coordinator/solver/pdd.h"
#include "coordinator/solver/warm_start.h"
#include "core/base/status.h"

namespace sumcor {

absl::StatusOr<PddResult> Solve(const ViewGroup& group, const SolveSettings& settings,
                                PddState state, const IterationHook& hook) {
  const FitOptions& options = settings.options;
  if (state.progress.iteration == 0) {
    if (options.warm_start) RETURN_IF_ERROR(SetModelWeights(group, settings, *options.warm_start));
    if (settings.init == Init::kMvlsa || options.solver == Solver::kMvlsa)
      SetMvlsaWeights(group, settings);
  }
  if (options.solver == Solver::kMvlsa)
    return PddResult{Termination::kConverged, {.iteration = 1}, std::nullopt, {}};
  return UsesPddLoop(options.solver) ? RunPdd(group, settings, std::move(state), hook)
                                     : RunBlockAscent(group, settings, hook);
}

}  // namespace sumcor
