// Fitting and inspecting in this process.
#include "coordinator/fit.h"

#include <filesystem>

#include "coordinator/plan/matching.h"
#include "coordinator/plan/tuning.h"
#include "coordinator/plan/view_penalties.h"
#include "coordinator/solver/option_checks.h"
#include "core/data/moments.h"
#include "core/data/view_checks.h"
#include "io/base/hash.h"
#include "io/store/model_file.h"
#include "io/store/view_file.h"
#include "sumcor/sumcor.h"

namespace sumcor {
namespace {

absl::StatusOr<ViewSources> Open(ThreadPool& pool, std::vector<View> views, bool fingerprints) {
  ViewSources sources(views.size());
  RETURN_IF_ERROR(pool.TryFor(std::ssize(views), [&](std::int64_t i) -> absl::Status {
    RETURN_IF_ERROR(CheckView(views[i]));
    const std::uint64_t fingerprint = fingerprints ? Fingerprint(views[i]) : 0;
    sources[i] = std::make_unique<ViewSource>(pool, std::move(views[i]), fingerprint);
    return absl::OkStatus();
  }));
  return sources;
}

ViewSources OpenLayouts(ThreadPool& pool, const Moments& moments, bool fingerprints) {
  Hash hash;
  for (const Covariance& fold : moments.folds) {
    if (fingerprints) hash.Add(BytesOf(fold.means)).Add(BytesOf(fold.products.values));
  }
  ViewSources sources;
  for (const View& layout : moments.layouts)
    sources.push_back(
        std::make_unique<ViewSource>(pool, WithRows(layout, {0, layout.cols(), {}}), hash.value()));
  return sources;
}

// Of `moments`, unless that is null.
absl::StatusOr<FitResult> FitHere(std::vector<View> views, const Moments* moments,
                                  const FitOptions& options, const FitControl& control,
                                  const std::string& model_folder = "") {
  if (moments == nullptr) RETURN_IF_ERROR(PenaltiesFor(options, NamesOf(views)).status());
  const bool saves = !control.checkpoint.empty();
  if (saves && !UsesPddLoop(options.solver))
    return BadInput("‹--solver {}› keeps no checkpoints. Leave out ‹--checkpoint›",
                    SolverName(options.solver));
  ThreadPool pool(options.threads);
  ASSIGN_OR_RETURN(const ViewSources sources, moments != nullptr
                                                  ? OpenLayouts(pool, *moments, saves)
                                                  : Open(pool, std::move(views), saves));
  const auto on_step = [&](const Step& step) {
    if (control.on_step) control.on_step(step);
    if (control.on_stage) control.on_stage(step.text);
  };
  const Executor executor{.compute = pool, .callers = pool, .model_folder = model_folder};
  return FitSources(sources, options,
                    {.executor = executor,
                     .on_progress = control.on_progress,
                     .on_step = on_step,
                     .should_stop = [&] { return control.stop.stop_requested(); },
                     .checkpoint_path = control.checkpoint,
                     .checkpoint_seconds = control.checkpoint_seconds},
                    moments);
}

absl::StatusOr<Model> AsModel(absl::StatusOr<FitResult> fit) {
  RETURN_IF_ERROR(fit.status());
  ASSIGN_OR_RETURN(fit->model.views, fit->views.Take());
  return Model(std::make_shared<const ModelData>(std::move(fit->model)));
}

// Empty for a pipe or a device.
std::string FolderOfFile(const std::string& path) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  if (fs::exists(path, ignored) && !fs::is_regular_file(path, ignored)) return "";
  return fs::weakly_canonical(fs::absolute(path, ignored), ignored).parent_path();
}

}  // namespace

absl::StatusOr<Model> Fit(std::vector<View> views, const FitOptions& options,
                          const FitControl& control) {
  return CatchingBadAlloc(
      [&] { return AsModel(FitHere(std::move(views), nullptr, options, control)); });
}

absl::StatusOr<Summary> FitToFile(std::vector<View> views, const FitOptions& options,
                                  const std::string& path, const FitControl& control) {
  return CatchingBadAlloc([&]() -> absl::StatusOr<Summary> {
    ASSIGN_OR_RETURN(FitResult fit,
                     FitHere(std::move(views), nullptr, options, control, FolderOfFile(path)));
    RETURN_IF_ERROR(
        std::move(fit.views).WriteModelFile(fit.model, path, {control.stop, control.on_step}));
    return std::move(fit.model.summary);
  });
}

absl::StatusOr<Model> FitMoments(const Moments& moments, const FitOptions& options,
                                 const FitControl& control) {
  RETURN_IF_ERROR(CheckMoments(moments));
  ASSIGN_OR_RETURN(const int wanted, FoldsNeeded(NamesOf(moments.layouts), options));
  if (wanted > 1 && moments.folds.size() < 2)
    return BadInput(
        "cross-validation needs the covariance of each fold. Make the moments with folds={}",
        wanted);
  return CatchingBadAlloc([&] { return AsModel(FitHere({}, &moments, options, control)); });
}

absl::StatusOr<int> FoldsNeeded(const std::vector<std::string>& names, const FitOptions& options) {
  for (const auto& [asked, flag] : std::initializer_list<std::pair<bool, const char*>>{
           {options.choose_components, "‹-k auto›"},
           {options.holdout > 0, "‹--holdout›"},
           {options.permutations > 0, "‹--permutations›"},
           {options.bootstrap > 0, "‹--bootstrap›"},
           {!options.groups.empty(), "‹--groups›"},
           {options.ordered, "‹--ordered›"},
           {options.repeats > 0 || !options.split.empty(), "validation"},
           {options.absent == Absent::kKeep, "‹--absent keep›"},
           {!options.normalize.empty(), "‹--normalize›"}}) {
    if (asked)
      return BadInput(
          "{} needs the rows themselves, and this fit has only their covariance. Leave it out, or "
          "fit a sample of the rows in memory",
          flag);
  }
  ASSIGN_OR_RETURN(const std::vector<Penalty> penalties, PenaltiesFor(options, names));
  return ValidatedTerms(penalties).empty() ? 1 : options.folds;
}

absl::StatusOr<Inspection> Inspect(std::vector<View> views) {
  RETURN_IF_ERROR(CheckViewNames(NamesOf(views), 1));
  return CatchingBadAlloc(
      [&]() -> absl::StatusOr<Inspection> {
        ThreadPool pool(0);
        ASSIGN_OR_RETURN(const ViewSources sources, Open(pool, std::move(views), false));
        return InspectSources(sources);
      },
      kOutOfMemoryReading);
}

absl::StatusOr<Model> Model::WithSigns(const std::vector<double>& skewness) const {
  if (skewness.size() != summary().correlations.size())
    return BadInput("give one skewness for each component");
  FitResult fit;
  ASSIGN_OR_RETURN(fit.model, ParseModel(ToBytes()));
  fit.model.summary = summary();
  fit.views = ViewModels(static_cast<int>(fit.model.views.size()));
  fit.held_out_scores.resize(fit.model.views.size());
  for (int i = 0; i < std::ssize(fit.model.views); ++i)
    RETURN_IF_ERROR(fit.views.Put(i, std::move(fit.model.views[i])));
  ThreadPool pool(1);
  OrientBySkewness(pool, skewness, fit);
  return AsModel(std::move(fit));
}

}  // namespace sumcor
