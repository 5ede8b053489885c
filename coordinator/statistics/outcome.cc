#include "coordinator/statistics/outcome.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/status.h"
#include "core/linalg/matrix_list.h"
#include "core/model/accuracy.h"
#include "core/model/predictor.h"
#include "core/model/stack.h"

namespace sumcor {

absl::StatusOr<Truth> Truth::Fetch(const Problem& problem, const RowList& samples) {
  RowList rows = problem.alignment.RowsOf(problem.design.outcome, samples);
  Truth truth;
  for (std::int64_t s = 0; s < std::ssize(rows); ++s) {
    if (rows[s] >= 0) truth.places.push_back(s);
  }
  std::erase(rows, -1);
  if (rows.empty()) return truth;
  RowList distinct = rows;
  std::ranges::sort(distinct);
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
  ASSIGN_OR_RETURN(const View fetched, problem.sources[problem.design.outcome]->Fetch(distinct));
  for (std::int64_t& row : rows) row = std::ranges::lower_bound(distinct, row) - distinct.begin();
  truth.rows = SelectRows(fetched, rows);
  return truth;
}

Accuracy Truth::Assess(const ViewModel& target, const MatrixView& predicted, bool curves,
                       std::int64_t first, std::int64_t last) const {
  const auto begin = std::ranges::lower_bound(places, first);
  RowList own(std::ranges::lower_bound(places, last) - begin);
  std::iota(own.begin(), own.end(), begin - places.begin());
  const auto predict = [&](RowList wanted) {
    for (std::int64_t& row : wanted) row = begin[row];
    return PickRows(predicted, wanted);
  };
  return sumcor::Assess(target, predict, SelectRows(rows, own), curves);
}

OutcomePredictor::OutcomePredictor(const FitSplit& split, const FitResult& fit)
    : split_(split), fit_(fit) {
  for (int i = 0; i < std::ssize(fit.held_out_scores); ++i) {
    scores_.push_back(Gathered(Clone(fit.held_out_scores[i])));
    if (i != split.problem.design.outcome) others_.push_back(i);
  }
}

Matrix OutcomePredictor::Predict(const ViewModel& target, const std::vector<int>& given,
                                 bool components, RowList places) const {
  const Problem& problem = split_.problem;
  ThreadPool& pool = split_.runtime.executor.compute;
  if (places.empty()) {
    places.resize(split_.split().held_out.size());
    std::iota(places.begin(), places.end(), 0);
  }
  RowList samples;
  for (const std::int64_t place : places) samples.push_back(split_.split().held_out[place]);
  const Matrix covariates = ToMatrix(problem.coded.Expand(problem.CovariatesOf(samples)));
  const Stack* const stack = components ? nullptr : fit_.model.StackFor(problem.design.outcome);
  std::vector<Matrix> parts;
  parts.reserve(given.size());
  for (const int view : given)
    parts.push_back(
        PickRows(stack != nullptr ? fit_.held_out_guesses[view] : scores_[view], places));
  if (stack != nullptr)
    return PredictByStack(pool, *stack, target, given, parts, covariates, std::ssize(samples));

  const Presence all = problem.alignment.PresenceOf(problem.sources.size(), samples);
  Presence present;
  for (std::size_t i = 0; !all.empty() && i < given.size(); ++i) present.push_back(all[given[i]]);
  const SharedScores shared =
      given.empty() ? SharedScores{{}, {}, Matrix(std::ssize(samples), target.weights.cols())}
                    : MeanScores(pool, ViewsOfAll(parts), given, present);
  return Predictor{fit_.model.diagnostics, problem.design.outcome, target}.Predict(pool, shared,
                                                                                   covariates);
}

absl::StatusOr<std::optional<Truth>> FetchOutcome(const FitSplit& fit) {
  if (fit.problem.design.outcome < 0 || !fit.split().measured) return std::nullopt;
  ASSIGN_OR_RETURN(Truth truth, Truth::Fetch(fit.problem, fit.split().held_out));
  return truth.places.empty() ? std::nullopt : std::optional(std::move(truth));
}

absl::Status AssessOutcome(const FitSplit& main, const std::optional<Truth>& truth,
                           FitResult& fit) {
  std::optional<HeldOut>& result = fit.model.summary.holdout;
  if (!truth || !result) return absl::OkStatus();
  const int outcome = main.problem.design.outcome;
  const OutcomePredictor predictor(main, fit);
  return fit.views.Read(outcome, [&](const ViewModel& target) {
    if (const absl::Status status = Predictor{fit.model.diagnostics, outcome, target}.Check(1);
        !status.ok()) {
      fit.model.summary.warnings.Add(
          code::kRequestNotMet, "the held-out outcome was not assessed: " + MarkedMessage(status));
      return absl::OkStatus();
    }
    const auto assess = [&](const std::vector<int>& given) {
      const auto predict = [&](RowList rows) {
        for (std::int64_t& row : rows) row = truth->places[row];
        return predictor.Predict(target, given, false, std::move(rows));
      };
      return Assess(target, predict, truth->rows);
    };
    result->outcome = assess(predictor.others());
    if (main.problem.covariates) result->outcome_from_covariates = assess({});
    return absl::OkStatus();
  });
}

}  // namespace sumcor
