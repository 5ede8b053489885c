#include "client/scoring.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "client/conform.h"
#include "client/new_samples.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/steps.h"
#include "core/data/covariance.h"
#include "core/data/moments.h"
#include "core/data/view_checks.h"
#include "core/model/accuracy.h"
#include "core/model/agreement.h"
#include "core/model/predictor.h"
#include "core/model/retrieval.h"
#include "sumcor/write.h"

namespace sumcor {
namespace {

std::vector<const View*> Pointers(const std::vector<View>& views) {
  std::vector<const View*> pointers;
  pointers.reserve(views.size());
  for (const View& view : views) pointers.push_back(&view);
  return pointers;
}

// Warns of samples that some views lack, since IDs that are spelled differently look just so.
SharedScores MeanOf(ThreadPool& pool, NewSamples& samples) {
  SharedScores shared = MeanScores(pool, {samples.scores.begin(), samples.scores.end()},
                                   samples.views, samples.Present());
  std::int64_t partial = 0;
  for (std::int64_t s = 0; !shared.present.empty() && s < samples.alignment.samples; ++s) {
    const auto count = std::count_if(shared.present.begin(), shared.present.end(),
                                     [&](const std::vector<bool>& view) { return view[s]; });
    partial += count > 0 && count < std::ssize(shared.present) ? 1 : 0;
  }
  if (partial > 0) {
    Warn(samples.warnings, code::kIncompleteScores,
         "{} of {} {} only some of the views, and {} scored from those", partial,
         Count(samples.alignment.samples, "sample"), partial == 1 ? "has" : "have",
         partial == 1 ? "was" : "were");
  }
  return shared;
}

Table InOwnColumns(const ViewModel& view, const MatrixView& predicted) {
  const std::vector<FileColumn> columns =
      FileColumns(view.feature_names, view.features, view.reading.categories);
  const Buffer<double> values(predicted.rows() * columns.size());
  Table table{{}, {}, {predicted.rows(), std::ssize(columns), values.Share()}};
  for (const FileColumn& column : columns) {
    if (!column.levels.empty()) table.labels[std::ssize(table.columns)] = column.levels;
    table.columns.push_back(column.name);
  }
  double* out = values.data();
  for (std::int64_t r = 0; r < predicted.rows(); ++r) {
    for (const FileColumn& column : columns) {
      const double first = predicted(r, column.first_feature);
      if (std::isnan(first)) {
        *out++ = NAN;
      } else {
        *out++ = column.levels.empty()
                     ? view.normalization.Undo(first)
                     : static_cast<double>(LevelIn(predicted.row<double>(r), column));
      }
    }
  }
  return table;
}

// By the model's links, unless those leave nothing to measure.
absl::StatusOr<Pairing> PairingOf(const ModelData& model, const NewSamples& samples) {
  const int components = static_cast<int>(model.summary.correlations.size());
  Pairing pairing{{}, samples.alignment.samples, components, {}, samples.Present()};
  for (const int a : samples.views) {
    const ViewSummary& view = model.summary.views[a];
    pairing.names.push_back(view.name);
    pairing.ranks.push_back(view.components > 0 ? view.components : components);
    std::vector<double>& row = pairing.links.emplace_back();
    for (const int b : samples.views) row.push_back(LinkOf(model.links, a, b));
  }
  if (!pairing.HasMeasurablePair()) pairing.links.clear();
  if (pairing.HasMeasurablePair()) return pairing;
  return BadInput(
      "no two of the views share {} samples, which {} would need. Give more, or check the IDs",
      components + 2, Count(components, "component"));
}

std::array<PairRetrieval, 2> RetrievalOf(ThreadPool& pool, const NewSamples& samples, int a, int b,
                                         const OnCount& on_count) {
  RowList both = samples.alignment.AllSamples();
  std::erase_if(both, [&](std::int64_t s) {
    return !samples.alignment.Has(a, s) || !samples.alignment.Has(b, s);
  });
  return MeasureRetrieval(pool, PickRows(samples.scores[a], both),
                          PickRows(samples.scores[b], both), on_count);
}

}  // namespace

absl::StatusOr<Matrix> ScoreView(ThreadPool& pool, const ModelData& model, const View& view,
                                 const View* covariates, Warnings& warnings) {
  if (covariates == nullptr && !model.covariates) return ScoreRows(pool, model, view, warnings);
  std::vector<const View*> given = {&view};
  View table;
  if (covariates != nullptr) {
    table = *covariates;
    table.name = model.covariates.value().name;
    given.push_back(&table);
  }
  ASSIGN_OR_RETURN(const NewSamples samples, ScoreSamples(pool, model, given, SampleRule::kAll));
  warnings.Add(samples.warnings);
  Matrix scores(view.rows(), samples.scores[0].cols());
  for (std::int64_t r = 0; r < scores.rows(); ++r)
    std::fill_n(scores.row<double>(r), scores.cols(), NAN);
  for (std::int64_t s = 0; s < samples.alignment.samples; ++s) {
    const std::int64_t r = samples.alignment.RowOf(0, s);
    if (samples.alignment.Has(0, s)) Copy(scores.Rows(r, r + 1), samples.scores[0].Rows(s, s + 1));
  }
  return scores;
}

absl::StatusOr<Table> SharedScoresOf(ThreadPool& pool, const ModelData& model,
                                     const std::vector<View>& views) {
  ASSIGN_OR_RETURN(NewSamples samples,
                   ScoreSamples(pool, model, Pointers(views), SampleRule::kAll));
  const SharedScores shared = MeanOf(pool, samples);
  const std::int64_t components = shared.scores.cols();
  for (std::int64_t s = 0; !shared.present.empty() && s < shared.scores.rows(); ++s) {
    const auto has = [&](const std::vector<bool>& view) { return view[s]; };
    if (std::none_of(shared.present.begin(), shared.present.end(), has))
      std::fill_n(shared.scores.row<double>(s), components, NAN);
  }
  return Table{std::move(samples.alignment.ids),
               ComponentNames(components),
               ToDense(shared.scores),
               {},
               std::move(samples.warnings)};
}

absl::StatusOr<Table> PredictFrom(ThreadPool& pool, const ModelData& model,
                                  const std::vector<View>& views, std::string_view target) {
  if (target.empty() && model.summary.outcome.empty())
    return BadInput("the model has no outcome, so name the view to predict with ‹--view›");
  ASSIGN_OR_RETURN(const ViewModel* const wanted,
                   FindView(model, target.empty() ? model.summary.outcome : target));
  const Predictor predictor{model.diagnostics, static_cast<int>(wanted - model.views.data()),
                            *wanted};
  RETURN_IF_ERROR(predictor.Check(1));
  std::vector<const View*> given = Pointers(views);
  const bool was_given =
      std::erase_if(given, [&](const View* view) { return view->name == wanted->name; }) > 0;
  if (was_given && std::ssize(given) == (model.covariates ? 1 : 0))
    return BadInput("{} cannot be predicted from itself. Give the other views",
                    Label(wanted->name, ""));
  ASSIGN_OR_RETURN(NewSamples samples, ScoreSamples(pool, model, given, SampleRule::kAll));
  RETURN_IF_ERROR(predictor.Check(samples.alignment.samples));
  const SharedScores shared = MeanOf(pool, samples);
  Table table = InOwnColumns(*wanted, predictor.Predict(pool, shared, samples.covariates));
  table.row_ids = std::move(samples.alignment.ids);
  table.warnings = std::move(samples.warnings);
  if (was_given)
    Warn(table.warnings, code::kUnusedInput, "{} was given too, and was not used to predict itself",
         Label(wanted->name, ""));
  if (const Normalization::Kind kind = wanted->normalization.kind;
      kind != Normalization::kNone && kind != Normalization::kLog1p) {
    Warn(table.warnings, code::kOtherUnits, "{} was normalised, so the predictions are {}",
         Label(wanted->name, ""),
         kind == Normalization::kTfIdf ? "tf-idf weights" : "counts for a row of the usual total");
  }
  return table;
}

absl::StatusOr<Evaluation> EvaluateViews(ThreadPool& pool, const ModelData& model,
                                         const std::vector<View>& views, bool retrieval,
                                         const OnStep& on_step) {
  std::vector<std::string> names = NamesOf(views);
  if (model.covariates) std::erase(names, model.covariates->name);
  RETURN_IF_ERROR(CheckViewNames(names));
  ASSIGN_OR_RETURN(
      NewSamples samples,
      ScoreSamples(pool, model, Pointers(views),
                   model.summary.absent_kept ? SampleRule::kPaired : SampleRule::kComplete));
  if (samples.alignment.samples < 2)
    return BadInput("{} has fewer than 2 rows, too few to correlate. Give more", Label(views[0]));
  ASSIGN_OR_RETURN(const Pairing pairing, PairingOf(model, samples));
  const HeldOut agreement =
      MeasurePairs(pool, {samples.scores.begin(), samples.scores.end()}, pairing);
  Evaluation evaluation{agreement.rows,
                        agreement.captured,
                        agreement.correlations,
                        {},
                        {},
                        {},
                        std::move(samples.warnings)};

  auto next = agreement.pairs.begin();
  for (int a = 0; a < pairing.size(); ++a) {
    for (int b = a + 1; b < pairing.size(); ++b) {
      const PairSummary& pair = *next++;
      if (pair.correlations.empty()) continue;
      const OnCount counting = Counting(
          on_step, "retrieval", fmt::format("retrieval between {} and {}: part", pair.a, pair.b));
      const auto [there, back] =
          retrieval ? RetrievalOf(pool, samples, a, b, counting) : std::array<PairRetrieval, 2>();
      evaluation.pairs.push_back({pair.a, pair.b, there.euclidean, there.cosine, pair.rows,
                                  pair.correlations, there.csls});
      evaluation.pairs.push_back(
          {pair.b, pair.a, back.euclidean, back.cosine, pair.rows, pair.correlations, back.csls});
    }
  }
  for (const PairEvaluation& pair : evaluation.pairs) {
    const double share = 1 / static_cast<double>(evaluation.pairs.size());
    AddShare(pair.euclidean, share, evaluation.euclidean);
    AddShare(pair.cosine, share, evaluation.cosine);
    AddShare(pair.csls, share, evaluation.csls);
  }
  return evaluation;
}

absl::StatusOr<Evaluation> EvaluateMoments(ThreadPool& pool, const ModelData& model,
                                           const Moments& moments) {
  RETURN_IF_ERROR(CheckMoments(moments));
  const Covariance whole =
      std::accumulate(moments.folds.begin(), moments.folds.end(), Covariance(), Merged);
  if (whole.rows < 2) return BadInput("there are fewer than 2 complete rows, too few to correlate");
  std::vector<View> views = moments.layouts;
  std::vector<std::int64_t> widths(views.size());
  std::ranges::transform(views, widths.begin(), &View::cols);
  const auto rows =
      StandInRows(pool, whole, widths, static_cast<int>(model.summary.correlations.size()));
  std::ranges::transform(views, rows, views.begin(), WithRows);
  ASSIGN_OR_RETURN(Evaluation evaluation, EvaluateViews(pool, model, views, false));
  evaluation.rows = whole.rows;
  for (PairEvaluation& pair : evaluation.pairs) pair.rows = whole.rows;
  evaluation.warnings.Add(WarningsOf(moments));
  return evaluation;
}

}  // namespace sumcor
