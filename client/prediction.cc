#include "client/prediction.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "client/conform.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/data/view.h"
#include "core/linalg/matrix_list.h"
#include "core/linalg/matrix_ops.h"
#include "core/model/accuracy.h"
#include "core/model/scorer.h"
#include "core/model/stack.h"

namespace sumcor {
namespace {

Table InOwnColumns(const ViewModel& view, const MatrixView& predicted, bool probabilities) {
  const std::vector<FileColumn> columns =
      FileColumns(view.feature_names, view.features, view.reading.categories);
  Table table;
  RowList indicators;
  for (const FileColumn& column : columns) {
    if (!column.levels.empty()) table.labels[std::ssize(table.columns)] = column.levels;
    table.columns.push_back(column.name);
    for (std::int64_t level = 0; probabilities && level < std::ssize(column.levels); ++level)
      indicators.push_back(column.first_feature + level);
  }
  for (const std::int64_t c : indicators) table.columns.push_back(view.feature_names[c]);
  const Buffer<double> values(predicted.rows() * table.columns.size());
  table.values = {predicted.rows(), std::ssize(table.columns), values.Share()};
  double* out = values.data();
  for (std::int64_t r = 0; r < predicted.rows(); ++r) {
    for (const FileColumn& column : columns) {
      const double first = predicted(r, column.first_feature);
      *out++ = std::isnan(first) ? NAN
               : column.levels.empty()
                   ? view.normalization.Undo(first)
                   : static_cast<double>(LikeliestLevel(predicted.row<double>(r), column));
    }
    for (const std::int64_t c : indicators) *out++ = predicted(r, c);
  }
  return table;
}

// From all the samples' views but the target.
absl::StatusOr<Matrix> PredictSamples(ThreadPool& pool, const ModelData& model, int target,
                                      const NewSamples& samples) {
  const Stack* const stack = model.StackFor(target);
  const Presence all = samples.Present();
  std::vector<int> given;
  std::vector<MatrixView> scores;
  std::vector<Matrix> guesses;
  Presence present;
  for (std::size_t i = 0; i < samples.views.size(); ++i) {
    const int view = samples.views[i];
    if (view == target) continue;
    given.push_back(view);
    scores.push_back(samples.scores[i]);
    if (!all.empty()) present.push_back(all[i]);
    if (stack == nullptr) continue;
    ASSIGN_OR_RETURN(const ReadyRows ready, ReadyRowsOf(pool, model, samples, i));
    const ModelMatrix coefficients = Clone(stack->views[view].coefficients);
    guesses.push_back(ForEverySample(
        samples, i,
        Scorer(pool, model.views[view], coefficients).Project(pool, ready.rows, ready.covariates)));
  }
  if (stack != nullptr)
    return PredictByStack(pool, *stack, model.views[target], given, guesses, samples.covariates,
                          samples.alignment.samples);
  return Predictor{model.diagnostics, target, model.views[target]}.Predict(
      pool, MeanScores(pool, scores, given, present), samples.covariates);
}

absl::Status CheckProbabilities(const ModelData& model, int target) {
  const ViewModel& view = model.views[target];
  if (view.reading.categories.empty())
    return BadInput(
        "{} holds numbers, which have no probabilities. If they number classes, fit with "
        "‹--categorical›",
        Label(view.name, ""));
  if (model.StackFor(target) != nullptr) return absl::OkStatus();
  return BadInput(
      "this model predicts {} from its components, which would overstate any probability. Fit it "
      "from the rows, "
      "with that view as the ‹--outcome› and ‹--predictor stacked›",
      Label(view.name, ""));
}

// The level in which a feature's mean is highest, from its correlations with their indicators.
double MarkedLevel(const double* correlations, const std::vector<double>& shares,
                   const TargetPart& part) {
  std::vector<double> means(part.width, -INFINITY);
  for (std::int64_t level = 0; level < part.width; ++level) {
    const double share = shares[part.first + level];
    if (share > 0) means[level] = correlations[part.first + level] * std::sqrt((1 - share) / share);
  }
  return static_cast<double>(std::ranges::max_element(means) - means.begin());
}

}  // namespace

absl::StatusOr<Table> PredictFrom(ThreadPool& pool, const ModelData& model,
                                  const std::vector<View>& views, std::string_view target,
                                  bool probabilities) {
  if (target.empty() && model.summary.outcome.empty())
    return BadInput("the model has no outcome, so name the view to predict with ‹--view›");
  ASSIGN_OR_RETURN(const ViewModel* const wanted,
                   FindView(model, target.empty() ? model.summary.outcome : target));
  const int index = static_cast<int>(wanted - model.views.data());
  const std::string label = Label(wanted->name, "");
  const Predictor predictor{model.diagnostics, index, *wanted};
  RETURN_IF_ERROR(predictor.Check(1));
  if (probabilities) RETURN_IF_ERROR(CheckProbabilities(model, index));
  if (model.summary.within_groups && index != model.OutcomeIndex())
    return BadInput(
        "a model that was fitted within groups does not know the level of {}. Fit it without "
        "‹--within-groups›",
        label);
  const std::vector<const View*> given = AllBut(views, wanted->name);
  const bool was_given = given.size() < views.size();
  if (was_given &&
      std::ranges::all_of(given, [&](const View* view) { return NamesTable(model, view->name); }))
    return BadInput("{} cannot be predicted from itself. Give the other views", label);

  ASSIGN_OR_RETURN(NewSamples samples, ScoreSamples(pool, model, given, SampleRule::kAll));
  RETURN_IF_ERROR(predictor.Check(samples.alignment.samples));
  WarnOfPartialSamples(samples);
  ASSIGN_OR_RETURN(const Matrix predicted, PredictSamples(pool, model, index, samples));
  Table table = InOwnColumns(*wanted, predicted, probabilities);
  table.row_ids = std::move(samples.alignment.ids);
  table.warnings = std::move(samples.warnings);
  if (was_given)
    Warn(table.warnings, code::kUnusedInput, "{} was given too, and was not used to predict itself",
         label);
  if (const Normalization::Kind kind = wanted->normalization.kind;
      kind != Normalization::kNone && kind != Normalization::kLog1p) {
    Warn(table.warnings, code::kOtherUnits, "{} was normalised, so the predictions are {}", label,
         kind == Normalization::kTfIdf ? "tf-idf weights" : "counts for a row of the usual total");
  }
  return table;
}

absl::StatusOr<std::optional<Accuracy>> AssessPredictions(ThreadPool& pool, const ModelData& model,
                                                          const NewSamples& samples) {
  const int outcome = model.OutcomeIndex();
  const std::size_t given = std::ranges::find(samples.views, outcome) - samples.views.begin();
  if (given == samples.views.size() || !Predictor{model.diagnostics, outcome, model.views[outcome]}
                                            .Check(samples.alignment.samples)
                                            .ok())
    return std::nullopt;
  ASSIGN_OR_RETURN(const Matrix predicted, PredictSamples(pool, model, outcome, samples));
  RowList known = samples.alignment.AllSamples();
  std::erase_if(known, [&](std::int64_t s) { return !samples.alignment.Has(given, s); });
  const auto predict = [&](RowList rows) {
    for (std::int64_t& row : rows) row = known[row];
    return PickRows(predicted, rows);
  };
  return Assess(model.views[outcome], predict,
                SelectRows(samples.rows[given], samples.alignment.RowsOf(given, known)), true);
}

absl::StatusOr<Table> OutOfFoldOf(const ModelData& model) {
  const Diagnostics& diagnostics = model.diagnostics;
  if (diagnostics.out_of_fold.empty())
    return BadInput(
        "the model has no predictions from a validation. Fit it with an ‹--outcome› and "
        "‹--repeats›");
  const int outcome = model.OutcomeIndex();
  Table table = InOwnColumns(model.views[outcome], diagnostics.out_of_fold,
                             model.StackFor(outcome) != nullptr);
  table.row_ids = diagnostics.out_of_fold_ids;
  return table;
}

absl::StatusOr<Table> MarkersOf(const ModelData& model, std::string_view view) {
  ASSIGN_OR_RETURN(const ViewModel* const fitted, FindView(model, view));
  const int index = static_cast<int>(fitted - model.views.data());
  const Stack* const stack = model.StackFor(model.OutcomeIndex());
  if (stack == nullptr || !stack->back.empty())
    return BadInput(
        "markers need a model with the stacked predictor. Fit it with an ‹--outcome› of a few "
        "columns");
  if (index == stack->target)
    return BadInput("{} is the outcome. Name a view that predicts it", Label(fitted->name, ""));
  const ViewModel& target = model.views[stack->target];
  const Stack::Source& source = stack->views[index];
  std::vector<double> shares(target.features);
  std::vector<double> spreads(target.features);
  for (std::size_t j = 0; j < target.spreads.size(); ++j) {
    shares[target.columns[j]] = target.means[j];
    spreads[target.columns[j]] = target.spreads[j];
  }

  Table table;
  std::vector<TargetPart> categories;
  std::vector<double> factors;
  const std::vector<int> all = SourcesOf(*stack);
  for (const TargetPart& part : PartsOf(target, target.features)) {
    factors.resize(part.first + part.width,
                   ViewWeights(*stack, part, all)[std::ranges::find(all, index) - all.begin()]);
    if (!part.categorical || source.correlations.empty()) continue;
    const Category& category = target.reading.categories[categories.size()];
    table.labels[std::ssize(categories)] = category.levels;
    table.columns.push_back(target.reading.categories.size() == 1 ? "marks"
                                                                  : "marks " + category.column);
    categories.push_back(part);
  }
  table.columns.emplace_back("importance");
  for (std::int64_t c = 0; c < target.features; ++c)
    table.columns.push_back(ColumnName(target.feature_names, c));

  const std::int64_t importance = std::ssize(categories);
  const Matrix rows(source.coefficients.rows(), std::ssize(table.columns));
  const std::vector<bool> used = UsedColumns(model, index);
  RowList order;
  for (std::int64_t j = 0; j < rows.rows(); ++j) {
    if (!used[j]) continue;
    order.push_back(j);
    for (std::int64_t c = 0; c < importance; ++c)
      rows.at(j, c) = MarkedLevel(source.correlations.row<double>(j), shares, categories[c]);
    for (std::int64_t c = 0; c < target.features; ++c) {
      const double coefficient = rows.at(j, importance + 1 + c) =
          factors[c] * source.coefficients(j, c) + 0.0;
      if (spreads[c] > 0)
        rows.at(j, importance) = std::hypot(
            rows(j, importance),
            coefficient * (fitted->spreads.empty() ? 1 : fitted->spreads[j]) / spreads[c]);
    }
  }
  std::ranges::stable_sort(order, std::greater(),
                           [&](std::int64_t j) { return rows(j, importance); });
  for (const std::int64_t j : order)
    table.row_ids.push_back(ColumnName(fitted->feature_names, fitted->columns[j]));
  table.values = ToDense(PickRows(rows, order));
  return table;
}

}  // namespace sumcor
