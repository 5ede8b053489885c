#include "coordinator/fit_from_moments.h"

#include <algorithm>
#include <cmath>

#include "coordinator/fit_in_process.h"
#include "coordinator/solver/view_penalties.h"
#include "coordinator/statistics/reduction.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/tuning.h"
#include "core/data/view.h"
#include "core/data/view_checks.h"
#include "core/problem/option_table.h"
#include "io/store/model_file.h"

namespace sumcor {
namespace {

bool HasGap(const View& view, std::int64_t row) {
  const auto nan = [](double x) { return std::isnan(x); };
  if (const auto* sparse = std::get_if<SparseMatrix>(&view.data))
    return std::any_of(sparse->values.data() + sparse->row_starts[row],
                       sparse->values.data() + sparse->row_starts[row + 1], nan);
  const auto& dense = std::get<DenseMatrix>(view.data);
  return std::any_of(dense.values.data() + row * dense.cols,
                     dense.values.data() + (row + 1) * dense.cols, nan);
}

// Each fold's stand-ins are one group, so that cross-validation holds out just those.
absl::StatusOr<ModelData> TuneOnFolds(const std::vector<View>& layouts,
                                      const std::vector<const Moments*>& folds, FitOptions options,
                                      const FitControl& control, std::int64_t rows) {
  std::vector<View> views = StandInViews(layouts, folds, options.components);
  std::vector<double> groups;
  for (std::size_t fold = 0; fold < folds.size(); ++fold)
    groups.resize(groups.size() + views[0].rows() / folds.size(), static_cast<double>(fold));
  options.groups = "folds of the covariance";
  options.folds = static_cast<int>(folds.size());
  views.push_back({options.groups, DenseMatrix{views[0].rows(), 1, std::move(groups)}});
  return FitInProcess(std::move(views), options, control, rows);
}

}  // namespace

absl::StatusOr<int> FoldsOfMoments(const std::vector<std::string>& names,
                                   const FitOptions& options) {
  for (const auto& [asked, flag] : std::initializer_list<std::pair<bool, const char*>>{
           {options.choose_components, "‹-k auto›"},
           {options.holdout > 0, "‹--holdout›"},
           {options.permutations > 0, "‹--permutations›"},
           {options.bootstrap > 0, "‹--bootstrap›"},
           {!options.groups.empty(), "‹--groups›"},
           {options.absent == Absent::kKeep, "‹--absent keep›"},
           {!options.normalize.empty(), "‹--normalize›"}}) {
    if (asked)
      return BadInput(
          "{} needs the rows themselves, and this fit has only their covariance. Leave it out, or "
          "fit a sample of the rows in memory",
          flag);
  }
  RETURN_IF_ERROR(PenaltiesFor(options, names).status());
  const auto cross_validated = [](const std::string& spec) {
    return spec.find(":cv") != std::string::npos;
  };
  return std::any_of(options.penalties.begin(), options.penalties.end(), cross_validated)
             ? options.folds
             : 1;
}

absl::StatusOr<std::vector<Moments>> MomentsOfFolds(const std::vector<View>& views,
                                                    std::span<const std::int64_t> fold_of,
                                                    int folds) {
  for (const View& view : views) {
    if (std::holds_alternative<Text>(view.data))
      return BadInput(
          "{} is text, whose vocabulary needs the rows themselves. Give numbers, such as hashed "
          "words",
          Label(view));
    if (view.missing == Missing::kMean)
      return BadInput(
          "‹--missing mean› needs the rows themselves. Fill the cells first, or give ‹--missing "
          "drop›");
    if (view.rows() != std::ssize(fold_of))
      return BadInput(
          "{} has {} where {} has {}. Give all views the same samples, in the same order",
          Label(view), Count(view.rows(), "row"), Label(views[0]), fold_of.size());
    if (!fold_of.empty()) RETURN_IF_ERROR(CheckView(view));
  }
  std::vector<std::vector<std::int64_t>> rows(folds);
  for (std::int64_t r = 0; r < std::ssize(fold_of); ++r) {
    const auto lacks = [&](const View& view) { return HasGap(view, r); };
    if (fold_of[r] >= 0 && std::none_of(views.begin(), views.end(), lacks))
      rows.at(fold_of[r]).push_back(r);
  }
  ThreadPool alone(1);
  std::vector<Moments> moments(folds);
  for (int fold = 0; fold < folds; ++fold) moments[fold] = MomentsOf(alone, views, rows[fold]);
  return moments;
}

std::vector<View> StandInViews(std::vector<View> layouts, const std::vector<const Moments*>& parts,
                               int components) {
  ThreadPool pool(0);
  const std::int64_t count = StandInCount(std::ssize(parts[0]->means), components);
  std::vector<Buffer<double>> values;
  for (View& view : layouts) {
    const std::int64_t rows = count * std::ssize(parts);
    view.data =
        DenseMatrix{rows, ColumnsOf(view), values.emplace_back(rows * ColumnsOf(view)).Share()};
    view.row_ids.clear();
  }
  for (std::int64_t p = 0; p < std::ssize(parts); ++p) {
    const Matrix rows = StandInRows(pool, Merged(*parts[p], {}), count);
    for (std::int64_t r = 0; r < count; ++r) {
      const double* from = rows.row<double>(r);
      for (std::size_t i = 0; i < layouts.size(); from += ColumnsOf(layouts[i++]))
        std::copy_n(from, ColumnsOf(layouts[i]),
                    &values[i][(p * count + r) * ColumnsOf(layouts[i])]);
    }
  }
  return layouts;
}

absl::StatusOr<ModelData> FitMoments(const std::vector<View>& layouts,
                                     const std::vector<const Moments*>& folds,
                                     const FitOptions& options, const FitControl& control) {
  ASSIGN_OR_RETURN(const int wanted, FoldsOfMoments(NamesOf(layouts), options));
  if (wanted > 1 && folds.size() < 2)
    return BadInput(
        "cross-validation needs the covariance of each fold. Make the moments with folds={}",
        wanted);
  Moments whole;
  for (const Moments* fold : folds) {
    if (const int fewest = options.components + 2; wanted > 1 && fold->rows < fewest)
      return BadInput("a fold has {}, but needs {}. Give more rows, or fewer folds",
                      Count(fold->rows, "row"), fewest);
    whole = Merged(whole, *fold);
  }
  if (whole.rows <= options.components)
    return BadInput("{} cannot give {}. Give more, or lower ‹-k›",
                    Count(whole.rows, "complete row"), Count(options.components, "component"));
  FitOptions settled = options;
  Summary tuned;
  std::vector<std::string> warnings;
  if (wanted > 1) {
    ASSIGN_OR_RETURN(ModelData trial, TuneOnFolds(layouts, folds, options, control, whole.rows));
    tuned = std::move(trial.summary);
    warnings = std::move(trial.marked_warnings);
    std::erase_if(warnings,
                  [](const std::string& text) { return text.find(" fold") == std::string::npos; });
    settled.features.clear();
    settled.penalties.clear();
    for (const ViewSummary& view : tuned.views)
      settled.penalties.push_back(view.name + "=" + view.penalty);
  }
  ASSIGN_OR_RETURN(ModelData model,
                   FitInProcess(StandInViews(layouts, {&whole}, options.components), settled,
                                control, whole.rows));
  for (const std::string& warning : warnings) {
    model.marked_warnings.push_back(warning);
    model.summary.warnings.push_back(Unmarked(warning));
  }
  model.summary.cross_validation = tuned.cross_validation;
  for (std::size_t i = 0; i < model.views.size(); ++i) {
    model.summary.views[i].rows = whole.rows;
    if (wanted > 1) model.summary.views[i].tuning = tuned.views[i].tuning;
  }
  return model;
}

absl::StatusOr<ModelData> WithSigns(const ModelData& model, const std::vector<double>& skewness) {
  std::string bytes;
  WriteModel(model, [&](std::string_view part) { bytes += part; });
  FitResult fit;
  ASSIGN_OR_RETURN(fit.model, ParseModel(bytes));
  fit.model.summary = model.summary;
  fit.model.marked_warnings = model.marked_warnings;
  const auto constrained = [](const ViewSummary& view) {
    return view.penalty.find("nonneg") != std::string::npos;
  };
  if (std::any_of(model.summary.views.begin(), model.summary.views.end(), constrained))
    return std::move(fit.model);
  fit.views = ViewModels(static_cast<int>(model.views.size()));
  fit.held_out_scores.resize(model.views.size());
  for (int i = 0; i < std::ssize(model.views); ++i)
    RETURN_IF_ERROR(fit.views.Put(i, std::move(fit.model.views[i])));
  std::vector<double> signs(model.summary.correlations.size());
  for (std::size_t k = 0; k < signs.size(); ++k)
    signs[k] = skewness.at(k) <= -tuning::kClearSkewness ? -1 : 1;
  ThreadPool pool(1);
  ApplySigns(pool, signs, fit);
  ASSIGN_OR_RETURN(fit.model.views, fit.views.Take());
  return std::move(fit.model);
}

}  // namespace sumcor
