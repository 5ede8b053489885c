#include "coordinator/statistics/held_out.h"

#include <numeric>

#include "core/model/accuracy.h"
#include "core/model/intervals.h"
#include "core/model/predictor.h"
#include "core/model/retrieval.h"

namespace sumcor {
namespace {

absl::Status AssessOutcome(ThreadPool& pool, const Problem& problem, const RowList& held_out,
                           const View& truth, FitResult& fit) {
  const int outcome = problem.design.outcome;
  std::vector<int> others(problem.sources.size());
  std::iota(others.begin(), others.end(), 0);
  std::vector<MatrixView> scores(fit.held_out_scores.begin(), fit.held_out_scores.end());
  Presence present = problem.alignment.PresenceOf(others.size(), held_out);
  others.erase(others.begin() + outcome);
  scores.erase(scores.begin() + outcome);
  if (!present.empty()) present.erase(present.begin() + outcome);
  const Matrix mean = Gathered(MeanScores(pool, scores, others, present).scores);

  RowList places;
  RowList samples;
  for (std::int64_t s = 0; s < std::ssize(held_out); ++s) {
    if (!problem.alignment.Has(outcome, held_out[s])) continue;
    places.push_back(s);
    samples.push_back(held_out[s]);
  }
  return fit.views.Read(outcome, [&](const ViewModel& target) {
    const Predictor predictor{fit.model.diagnostics, outcome, target};
    if (const absl::Status status = predictor.Check(1); !status.ok()) {
      fit.model.summary.warnings.Add(
          code::kRequestNotMet, "the held-out outcome was not assessed: " + MarkedMessage(status));
      return absl::OkStatus();
    }
    const auto assess = [&](const std::vector<int>& given) {
      const auto predict = [&](const RowList& rows) {
        RowList own_places;
        RowList own_samples;
        for (const std::int64_t row : rows) {
          own_places.push_back(places[row]);
          own_samples.push_back(samples[row]);
        }
        SharedScores shared{given,
                            problem.alignment.PresenceOf(problem.sources.size(), own_samples),
                            PickRows(mean, own_places)};
        if (!shared.present.empty()) shared.present.erase(shared.present.begin() + outcome);
        return predictor.Predict(pool, shared,
                                 ToMatrix(problem.coded.Expand(problem.CovariatesOf(own_samples))));
      };
      return Assess(target, predict, truth);
    };
    HeldOut& result = *fit.model.summary.holdout;
    result.outcome = assess(others);
    if (problem.covariates) result.outcome_from_covariates = assess({});
    return absl::OkStatus();
  });
}

// Its time grows with the pairs and with the square of the rows, so both are limited.
std::optional<HeldOutRetrieval> RetrievalAmong(const ViewGroup& group,
                                               const std::vector<MatrixView>& scores) {
  constexpr std::int64_t kMostRows = 5000;
  constexpr int kMostViewsForAllPairs = 6;
  const Pairing& pairing = group.held_out;
  const auto is_text = [&](int i) { return group.links[i]->info().kind == ViewKind::kText; };
  std::vector<PairRetrieval> found;
  HeldOutRetrieval mean;
  for (int a = 0; a < group.size(); ++a) {
    for (int b = a + 1;
         b < (group.size() > kMostViewsForAllPairs ? std::min(a + 2, group.size()) : group.size());
         ++b) {
      if (!is_text(a) && !is_text(b)) continue;
      RowList both;
      for (std::int64_t s = 0; s < pairing.samples && std::ssize(both) < kMostRows; ++s) {
        if (pairing.Has(a, s) && pairing.Has(b, s)) both.push_back(s);
      }
      if (!pairing.AreEnough(std::ssize(both))) continue;
      const Matrix left = Gathered(Clone(scores[a]));
      const Matrix right = Gathered(Clone(scores[b]));
      if (!Leads(group.team)) continue;
      std::ranges::copy(
          MeasureRetrieval(group.compute, PickRows(left, both), PickRows(right, both)),
          std::back_inserter(found));
      mean.rows = std::max(mean.rows, std::ssize(both));
    }
  }
  if (found.empty()) return std::nullopt;
  for (const PairRetrieval& pair : found) {
    const double share = 1 / static_cast<double>(found.size());
    AddShare(pair.euclidean, share, mean.euclidean);
    AddShare(pair.cosine, share, mean.cosine);
    AddShare(pair.csls, share, mean.csls);
  }
  return mean;
}

}  // namespace

absl::StatusOr<std::optional<View>> FetchOutcome(const FitSplit& fit) {
  const int outcome = fit.problem.design.outcome;
  RowList rows =
      outcome < 0 ? RowList() : fit.problem.alignment.RowsOf(outcome, fit.split().held_out);
  std::erase(rows, -1);
  if (rows.empty()) return std::nullopt;
  return fit.problem.sources[outcome]->Fetch(rows);
}

absl::Status AssessHeldOut(const FitSplit& main, const ViewGroup& group,
                           const std::optional<View>& truth, FitResult& fit) {
  const RowList& held_out = main.split().held_out;
  if (held_out.empty()) return absl::OkStatus();
  const std::vector<MatrixView> scores(fit.held_out_scores.begin(), fit.held_out_scores.end());
  HeldOut& measured =
      fit.model.summary.holdout.emplace(MeasurePairs(group.compute, scores, group.held_out));
  measured.retrieval = RetrievalAmong(group, scores);
  RowList units;
  const RowList starts = UnitStarts(main.problem, held_out);
  for (std::int64_t next = 1; next < std::ssize(starts); ++next)
    units.resize(starts[next], next - 1);
  AddIntervals(group.compute, scores, group.held_out, units, fit.model.diagnostics.sample.scores,
               measured);
  return truth ? AssessOutcome(group.compute, main.problem, held_out, *truth, fit)
               : absl::OkStatus();
}

}  // namespace sumcor
