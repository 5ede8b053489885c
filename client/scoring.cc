#include "client/scoring.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "client/conform.h"
#include "client/new_samples.h"
#include "client/prediction.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/steps.h"
#include "core/data/covariance.h"
#include "core/data/moments.h"
#include "core/data/view_checks.h"
#include "core/model/agreement.h"
#include "core/model/predictor.h"
#include "core/model/retrieval.h"
#include "sumcor/write.h"

namespace sumcor {
namespace {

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
  ASSIGN_OR_RETURN(NewSamples samples, ScoreSamples(pool, model, AllBut(views), SampleRule::kAll));
  const Matrix shared = MeanOf(pool, samples);
  return Table{std::move(samples.alignment.ids),
               ComponentNames(shared.cols()),
               ToDense(shared),
               {},
               std::move(samples.warnings)};
}

absl::StatusOr<Evaluation> EvaluateViews(ThreadPool& pool, const ModelData& model,
                                         const std::vector<View>& views, bool retrieval,
                                         const OnStep& on_step) {
  std::vector<std::string> names = NamesOf(views);
  std::erase_if(names, [&](const std::string& name) { return NamesTable(model, name); });
  RETURN_IF_ERROR(CheckViewNames(names));
  ASSIGN_OR_RETURN(
      NewSamples samples,
      ScoreSamples(pool, model, AllBut(views),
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

  if (const Matrix& turn = model.diagnostics.to_canonical; !turn.empty())
    evaluation.captured =
        CanonicalCaptured(pool, {samples.scores.begin(), samples.scores.end()}, turn, pairing);
  ASSIGN_OR_RETURN(evaluation.outcome, AssessPredictions(pool, model, samples));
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
  evaluation.outcome.reset();  // The rows were made up.
  for (PairEvaluation& pair : evaluation.pairs) pair.rows = whole.rows;
  evaluation.warnings.Add(WarningsOf(moments));
  return evaluation;
}

}  // namespace sumcor
