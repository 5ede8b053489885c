#include "coordinator/fit_in_process.h"

#include <memory>

#include "coordinator/fit.h"
#include "coordinator/solver/option_checks.h"
#include "coordinator/solver/view_penalties.h"
#include "coordinator/statistics/matching.h"
#include "core/base/status.h"
#include "core/data/view.h"
#include "core/data/view_checks.h"
#include "core/problem/option_table.h"
#include "io/store/view_file.h"
#include "worker/solver/local_source.h"

namespace sumcor {
namespace {

struct LocalSources {
  std::vector<std::unique_ptr<LocalSource>> owned;
  std::vector<ViewSource*> sources;
};

absl::StatusOr<LocalSources> Open(ThreadPool& pool, std::vector<View> views, bool fingerprints) {
  LocalSources local;
  local.owned.resize(views.size());
  local.sources.resize(views.size());
  RETURN_IF_ERROR(pool.TryFor(std::ssize(views), [&](std::int64_t i) -> absl::Status {
    RETURN_IF_ERROR(CheckView(views[i]));
    const std::uint64_t fingerprint = fingerprints ? Fingerprint(views[i]) : 0;
    local.owned[i] = std::make_unique<LocalSource>(pool, std::move(views[i]), fingerprint);
    local.sources[i] = local.owned[i].get();
    return absl::OkStatus();
  }));
  return local;
}

absl::StatusOr<FitResult> RunHere(std::vector<View> views, const FitOptions& options,
                                  const FitControl& control, std::int64_t real_rows,
                                  const std::string& model_folder) {
  RETURN_IF_ERROR(PenaltiesFor(options, NamesOf(views)).status());
  if (!control.checkpoint.empty() && !UsesPddLoop(options.solver))
    return BadInput("‹--solver {}› keeps no checkpoints. Leave out ‹--checkpoint›",
                    SolverName(options.solver));
  ThreadPool pool(options.threads);
  ASSIGN_OR_RETURN(const LocalSources local,
                   Open(pool, std::move(views), !control.checkpoint.empty()));
  const Executor executor{.compute = pool, .callers = pool, .model_folder = model_folder};
  const FitRuntime runtime{.executor = executor,
                           .on_progress = control.on_progress,
                           .on_stage = control.on_stage,
                           .should_stop = [&] { return control.stop.stop_requested(); },
                           .checkpoint_path = control.checkpoint,
                           .checkpoint_seconds = control.checkpoint_seconds,
                           .real_rows = real_rows};
  return RunFit(local.sources, options, runtime);
}

}  // namespace

absl::StatusOr<Inspection> InspectInProcess(std::vector<View> views) {
  RETURN_IF_ERROR(CheckViewNames(NamesOf(views), 1));
  ThreadPool pool(0);
  ASSIGN_OR_RETURN(const LocalSources local, Open(pool, std::move(views), false));
  return InspectSources(local.sources);
}

absl::StatusOr<ModelData> FitInProcess(std::vector<View> views, const FitOptions& options,
                                       const FitControl& control, std::int64_t real_rows) {
  ASSIGN_OR_RETURN(FitResult fit, RunHere(std::move(views), options, control, real_rows, ""));
  ASSIGN_OR_RETURN(fit.model.views, fit.views.Take());
  return std::move(fit.model);
}

absl::StatusOr<FitResult> FitInParts(std::vector<View> views, const FitOptions& options,
                                     const FitControl& control, const std::string& model_folder) {
  return CatchingBadAlloc(
      [&] { return RunHere(std::move(views), options, control, 0, model_folder); });
}

}  // namespace sumcor
