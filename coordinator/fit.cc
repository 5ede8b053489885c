#include "coordinator/fit.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "coordinator/result/build_model.h"
#include "coordinator/result/warnings.h"
#include "coordinator/solver/checkpoint.h"
#include "coordinator/solver/option_checks.h"
#include "coordinator/solver/solve.h"
#include "coordinator/solver/view_penalties.h"
#include "coordinator/statistics/aligned_views.h"
#include "coordinator/statistics/bootstrap.h"
#include "coordinator/statistics/choose_strengths.h"
#include "coordinator/statistics/groups.h"
#include "coordinator/statistics/matching.h"
#include "coordinator/statistics/outcome.h"
#include "coordinator/statistics/permutation_test.h"
#include "coordinator/statistics/reduction.h"
#include "coordinator/statistics/ridge_tuning.h"
#include "coordinator/statistics/splits.h"
#include "core/base/clock.h"
#include "core/base/interruption.h"
#include "core/base/message_text.h"
#include "core/base/size_limits.h"
#include "core/base/status.h"
#include "core/base/tuning.h"
#include "core/model/intervals.h"

namespace sumcor {
namespace {

absl::StatusOr<FitResult> MainFit(const AlignedViews& aligned, const ViewGroup& group,
                                  std::uint64_t identity, double& earlier_seconds) {
  const FitRuntime& runtime = aligned.runtime;
  const SolveSettings settings = SettingsOf(group, aligned.options);
  Checkpointer checkpointer(runtime.checkpoint_path, runtime.checkpoint_seconds, identity, group,
                            settings);
  ASSIGN_OR_RETURN(PddState resumed, checkpointer.Load());
  earlier_seconds = resumed.progress.seconds;
  const auto after_iteration = [&](const PddState& state) -> absl::StatusOr<bool> {
    if (runtime.on_progress) runtime.on_progress(state.progress);
    const bool stop = runtime.ShouldStop();
    if (checkpointer.IsDue(stop)) {
      RETURN_IF_ERROR(checkpointer.Save(state));
      if (runtime.on_checkpoint) runtime.on_checkpoint(state.progress.iteration);
    }
    if (stop && !runtime.finish_when_stopped) return absl::CancelledError("the fit was stopped");
    return !stop;
  };
  ASSIGN_OR_RETURN(PddResult result, Solve(group, settings, std::move(resumed), after_iteration));
  if (runtime.on_progress && !result.history.empty() &&
      result.termination != Termination::kCancelled)
    runtime.on_progress(result.progress);
  return BuildModel(group, settings, std::move(result));
}

// Adds what the solve does not know: which rows these were, and how the penalties were chosen.
absl::Status Annotate(const AlignedViews& aligned, const HoldOutSplit& split, const Tuning& tuning,
                      FitResult& fit) {
  Summary& summary = fit.model.summary;
  summary.warnings.insert(summary.warnings.begin(), aligned.alignment.warnings.begin(),
                          aligned.alignment.warnings.end());
  const RowInfos views = RowInfosOf(aligned.sources);
  for (std::size_t i = 0; i < views.size(); ++i) {
    summary.views[i].ids = views[i]->origin.ids;
    summary.views[i].matched_by = aligned.alignment.MatchedBy(i);
    summary.views[i].rows = views[i]->rows;
  }
  const auto name_of = [&](std::int64_t row) {
    const std::int64_t sample = split.training[row];
    return aligned.alignment.ids.empty()
               ? fmt::format("row {}", aligned.alignment.RowOf(0, sample) + 1)
               : "the row " + Quote(aligned.alignment.ids[sample]);
  };
  ASSIGN_OR_RETURN(const auto of_columns, WarnOfDominantColumns(fit.model, fit.views, views));
  for (const auto& warnings :
       {WarnOfDominantRows(fit.model, fit.dominant_rows, name_of), of_columns})
    summary.warnings.insert(summary.warnings.end(), warnings.begin(), warnings.end());
  summary.cross_validation = tuning.path;
  summary.warnings.insert(summary.warnings.end(), tuning.warnings.begin(), tuning.warnings.end());
  for (std::size_t i = 0; i < views.size(); ++i) {
    const bool tuned =
        aligned.penalties[i].tuned != 0 || (!tuning.tuned.empty() && tuning.tuned[i]);
    const bool guessed = aligned.penalties[i].automatic && summary.views[i].penalty != "none";
    summary.views[i].tuning = tuned ? "tuned" : guessed ? "untuned" : "";
  }
  ScoreSample& sample = fit.model.diagnostics.sample;
  sample.file_rows = aligned.sources[0]->source_info().rows;
  for (std::int64_t& row : sample.rows) {
    if (!aligned.alignment.ids.empty())
      sample.ids.push_back(aligned.alignment.ids[split.training[row]]);
    row = aligned.alignment.RowOf(0, split.training[row]);
  }
  return absl::OkStatus();
}

// Adds the parts that the views play.
void DescribeStudy(const AlignedViews& aligned, const RowList& training, ModelData& model) {
  Summary& summary = model.summary;
  summary.absent_kept = aligned.options.absent == Absent::kKeep;
  summary.outcome = aligned.options.outcome;
  if (!aligned.groups.empty()) summary.groups = std::ranges::max(aligned.groups) + 1;
  for (std::size_t i = 0; i < summary.views.size(); ++i) {
    summary.views[i].subwords = aligned.options.subwords && summary.views[i].kind == "text";
    if (aligned.normalizations[i] != Normalization::kNone)
      summary.views[i].normalize = kNormalizationNames[aligned.normalizations[i]];
  }
  model.links = aligned.design.links;
  model.covariates = aligned.CovariatesModel(training);
  if (!model.covariates) return;
  const ViewModel& table = *model.covariates;
  for (const FileColumn& column :
       FileColumns(table.feature_names, table.features, table.reading.categories))
    summary.covariates.push_back(column.name);
}

// What the options leave room for, if the number of components is to be chosen.
int MostComponents(const AlignedViews& aligned, const HoldOutSplit& split) {
  std::int64_t most =
      std::min(tuning::kMostChosenComponents, aligned.options.mvlsa_rank.value_or(kMaxComponents));
  if (!split.held_out.empty()) most = std::min(most, std::ssize(split.held_out) - 2);
  for (const Penalty& penalty : aligned.penalties)
    most = penalty.features > 0 ? std::min(most, penalty.features) : most;
  return static_cast<int>(most);
}

HeldOut MeasureHeldOut(const AlignedViews& aligned, const ViewGroup& group, const RowList& held_out,
                       const FitResult& fit) {
  const std::vector<MatrixView> scores(fit.held_out_scores.begin(), fit.held_out_scores.end());
  HeldOut measured = MeasurePairs(group.compute, scores, group.held_out);
  RowList units;
  const RowList starts = aligned.groups.empty() ? RowList() : GroupStarts(aligned.groups, held_out);
  for (std::int64_t next = 1; next < std::ssize(starts); ++next)
    units.resize(starts[next], next - 1);
  AddIntervals(group.compute, scores, group.held_out, units, measured);
  return measured;
}

// `options` are those of `aligned`, and get the number of components if that is to be chosen.
absl::StatusOr<FitResult> FitAligned(AlignedViews& aligned, FitOptions& options,
                                     std::uint64_t identity, const Stopwatch& stopwatch) {
  const FitRuntime& runtime = aligned.runtime;
  ASSIGN_OR_RETURN(const HoldOutSplit split, HoldOut(aligned));
  std::optional<TestedComponents> tested;
  if (options.choose_components || options.permutations > 0) {
    const int most =
        options.choose_components ? MostComponents(aligned, split) : options.components;
    ASSIGN_OR_RETURN(tested, TestComponents(aligned, split.training, most));
    options.components = std::max(1, tested->supported.value_or(options.components));
    options.choose_components = false;
    options.permutations = 0;
  }
  const bool untuned =
      LeadersChoice(runtime.executor.team, IsFromBeforeTuning(runtime.checkpoint_path, identity));
  if (untuned) identity = IdentityBeforeTuning(identity);
  const int ridge_repeats = untuned || runtime.real_rows > 0
                                ? 0
                                : RidgeTuningRepeats(aligned, options, std::ssize(split.training));
  // Folds need the real rows, and so does a checkpoint of an earlier release.
  aligned.may_reduce =
      ridge_repeats == 0 && runtime.checkpoint_path.empty() && runtime.real_rows == 0;
  ASSIGN_OR_RETURN(Tuning tuning, ChooseStrengths(aligned, split.training, ridge_repeats > 0));
  ASSIGN_OR_RETURN(const std::optional<View> truth, FetchOutcome(aligned, split.held_out));
  ASSIGN_OR_RETURN(const ViewGroup group,
                   aligned.Prepare(split.held_out.empty() ? RowList() : split.training,
                                   split.held_out, options.bootstrap == 0));
  if (ridge_repeats > 0)
    RETURN_IF_ERROR(TuneRidge(aligned, group, split.training, ridge_repeats, tuning));
  aligned.Announce("");
  RETURN_IF_ERROR(SetPenalties(group, tuning.For(aligned, group)));
  double earlier_seconds = 0;
  ASSIGN_OR_RETURN(FitResult fit, MainFit(aligned, group, identity, earlier_seconds));
  if (runtime.real_rows > 0) {
    ForgetStandIns(runtime.real_rows, fit);
  } else if (group.stand_ins) {
    RETURN_IF_ERROR(RevisitRows(group.compute, aligned, split.training, fit));
  }
  if (tested) AddTests(*tested, split.training, group.compute, fit.model);
  RETURN_IF_ERROR(Annotate(aligned, split, tuning, fit));
  DescribeStudy(aligned, split.training, fit.model);
  Summary& summary = fit.model.summary;
  if (!split.held_out.empty())
    summary.holdout = MeasureHeldOut(aligned, group, split.held_out, fit);
  if (truth) RETURN_IF_ERROR(AssessOutcome(aligned, split.held_out, *truth, fit));
  if (const std::string warning = WarnOfOverfitting(summary, fit.chance); !warning.empty())
    summary.warnings.push_back(warning);
  for (const std::string& warning : WarnOfIdleViews(summary)) summary.warnings.push_back(warning);
  LimitCorrelations(summary.pairs);
  if (summary.holdout) LimitCorrelations(summary.holdout->pairs);

  if (options.bootstrap > 0 && summary.termination != Termination::kCancelled)
    RETURN_IF_ERROR(AddBootstrap(aligned, tuning, split.training, fit));
  fit.model.marked_warnings = summary.warnings;
  Unmark(summary.warnings);
  summary.solve_seconds = earlier_seconds + stopwatch.seconds();
  return fit;
}

}  // namespace

absl::StatusOr<FitResult> RunFit(const std::vector<ViewSource*>& sources, const FitOptions& asked,
                                 const FitRuntime& runtime) {
  FitOptions options = asked;
  if (options.choose_components) options.components = 1;
  const BufferRecycling recycling;
  const Stopwatch stopwatch;
  ASSIGN_OR_RETURN(Study study, Study::Of(sources, options, runtime.executor.team));
  const std::uint64_t identity = FitIdentity(sources, options);
  RoundLog rounds(runtime, identity);
  AlignedViews aligned{std::move(study), options, runtime, rounds};
  absl::StatusOr<FitResult> fit =
      CatchingInterruption([&] { return FitAligned(aligned, options, identity, stopwatch); });
  const bool over = fit.ok() ? fit->model.summary.termination != Termination::kCancelled
                             : absl::IsInvalidArgument(fit.status());
  if (over && !runtime.keep_rounds) {
    rounds.Discard();
  } else {
    rounds.Save().IgnoreError();
  }
  return fit;
}

}  // namespace sumcor
