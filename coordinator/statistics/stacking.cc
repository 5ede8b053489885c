#include "coordinator/statistics/stacking.h"

#include <algorithm>
#include <set>
#include <unordered_map>

#include "coordinator/statistics/out_of_fold.h"
#include "coordinator/statistics/outcome.h"
#include "core/base/status.h"
#include "core/base/tuning.h"
#include "core/linalg/matrix_list.h"
#include "core/linalg/matrix_ops.h"
#include "core/model/predictor.h"

namespace sumcor {
namespace {

// A view that selects or smooths keeps to its own weights, and so offers only its scores.
int CandidatesOf(const Penalty& penalty, const ViewSummary& view, std::int64_t target_columns) {
  if (!penalty.IsOnlyRidge()) return 0;
  if (view.rank > 0) return 1;
  const std::int64_t features = penalty.features > 0 ? view.selected_features : view.features;
  const auto side = static_cast<double>(std::min(view.samples, features));
  const bool wide_and_dense = features > view.samples && KindNamed(view.kind) == ViewKind::kDense;
  if (side > tuning::kMostRegressionSide ||
      (wide_and_dense && side * side * static_cast<double>(features) > tuning::kMostRegressionWork))
    return 0;
  if (target_columns > tuning::kMostColumnsToSelectFor) return 1;
  return 1 + static_cast<int>(std::ranges::count_if(
                 tuning::kBestFeatures, [&](std::int64_t size) { return size < features; }));
}

std::vector<Candidates> CandidatesFor(const FitSplit& main, const Tuning& tuning,
                                      const Summary& summary) {
  std::vector<Candidates> all;
  for (const int target : main.plan.targets) {
    Candidates wanted{target, std::vector(summary.views.size(), 1)};
    const std::int64_t columns = summary.views[target].features;
    for (int i = 0; target == main.problem.design.outcome && i < std::ssize(summary.views); ++i) {
      if (i != target)
        wanted.counts[i] = CandidatesOf(main.problem.penalties[i], summary.views[i], columns);
    }
    if (target == main.problem.design.outcome && columns <= tuning::kMostTargetColumns)
      wanted.tuning = &tuning;
    if (wanted.tuning != nullptr || std::ranges::min(wanted.counts) > 0)
      all.push_back(std::move(wanted));
  }
  return all;
}

// How one view's candidates are to be added up.
struct Mix {
  Matrix regressions;          // As RegressionRequest::mix.
  std::vector<double> scores;  // For each column of the target.
};

// By the rows of `truth` that are not NaN. `guesses` gets its predictions of all rows.
Mix ChooseMix(const OutOfFold& found, const MatrixView& truth, const Candidates& wanted, int view,
              const std::vector<TargetPart>& parts, Matrix& guesses) {
  const int count = wanted.counts[view];
  const std::int64_t width = found.truth.cols();
  Mix mix{Matrix(std::max(1, count * tuning::kRegressionRidges), width),
          std::vector<double>(width)};
  guesses = Matrix::Like(found.truth);
  for (const TargetPart& part : parts) {
    const Matrix known = PickColumns(truth, part.first, part.width);
    std::vector<double*> places;
    std::vector<Matrix> offers;
    for (int candidate = 0; candidate < count; ++candidate) {
      auto [ridge, offer] = found.BestRidge(view, candidate, part, known);
      places.push_back(
          &mix.regressions.at(candidate * tuning::kRegressionRidges + ridge, part.first));
      offers.push_back(std::move(offer));
    }
    if (wanted.tuning != nullptr) {
      places.push_back(&mix.scores[part.first]);
      offers.push_back(PickColumns(found.views[view], found.views[view].cols() - width + part.first,
                                   part.width));
    }

    const std::vector<double> weights = BlendWeights(offers, known, tuning::kPullWithinView);
    for (std::size_t c = 0; c < places.size(); ++c) std::fill_n(places[c], part.width, weights[c]);
    PutColumns(guesses, part.first, Blend(offers, weights, known));
  }
  return mix;
}

// A mix flatters the rows that chose it, and would make the probabilities too sure. So each row's
// guess is by one that other samples chose.
Matrix UnflatteredGuesses(const OutOfFold& found, const Candidates& wanted, int view,
                          const std::vector<TargetPart>& parts) {
  constexpr std::int64_t kTurns = 5;
  std::unordered_map<std::int64_t, std::int64_t> turns;
  for (const std::int64_t sample : found.samples) turns.emplace(sample, std::ssize(turns) % kTurns);
  Matrix all = Matrix::Like(found.truth);
  for (std::int64_t turn = 0; turn < kTurns; ++turn) {
    const Matrix truth = Clone(found.truth);
    RowList rows;
    for (std::int64_t r = 0; r < truth.rows(); ++r) {
      if (turns[found.samples[r]] != turn) continue;
      std::fill_n(truth.row<double>(r), truth.cols(), NAN);
      rows.push_back(r);
    }
    Matrix guesses;
    ChooseMix(found, truth, wanted, view, parts, guesses);
    for (const std::int64_t r : rows) Copy(all.Rows(r, r + 1), guesses.Rows(r, r + 1));
  }
  return all;
}

// In the order of the view's columns, and with the share of its scores.
void AdoptRegression(ThreadPool& pool, const ViewModel& view, const Regressed& regressed,
                     const MatrixView& slopes, bool classes, Stack::Source& source) {
  std::unordered_map<std::int64_t, std::int64_t> places;
  for (std::int64_t j = 0; j < regressed.columns.cols(); ++j)
    places[static_cast<std::int64_t>(regressed.columns(0, j))] = j;
  RowList rows;
  rows.reserve(view.columns.size());
  for (const std::int32_t column : view.columns)
    rows.push_back(places.contains(column) ? places[column] : -1);
  source.coefficients = PickRows(regressed.coefficients, rows);
  if (!slopes.empty())
    AddProduct(pool, source.coefficients, Cast(view.weights, Precision::kDouble), slopes);
  if (classes) source.correlations = PickRows(regressed.correlations, rows);
}

// `group` has the rows of the main fit.
absl::Status AddStack(const FitSplit& main, const ViewGroup& group, const Candidates& wanted,
                      OutOfFold found, FitResult& fit) {
  ThreadPool& pool = group.compute;
  const bool is_outcome = wanted.target == main.problem.design.outcome;
  Stack stack;
  stack.target = wanted.target;
  stack.samples = static_cast<double>(std::set(found.samples.begin(), found.samples.end()).size());
  stack.views.resize(group.size());
  std::vector<Mix> mixes(group.size());
  std::vector<Matrix> slopes(group.size());
  bool classes = false;
  RETURN_IF_ERROR(fit.views.Read(wanted.target, [&](const ViewModel& target) {
    classes = !target.reading.categories.empty();
    for (const int view : SourcesOf(stack)) {
      const std::vector<TargetPart> parts = PartsOf(target, found.truth.cols());
      mixes[view] = ChooseMix(found, found.truth, wanted, view, parts, stack.views[view].guesses);
      if (is_outcome) stack.views[view].guesses = UnflatteredGuesses(found, wanted, view, parts);
      MarkAbsent(main.problem, view, found.samples, stack.views[view].guesses);
      if (wanted.tuning == nullptr) continue;
      slopes[view] = Predictor{fit.model.diagnostics, wanted.target, target}.Slopes(pool, {view});
      ScaleColumns(slopes[view], mixes[view].scores);
    }
    return absl::OkStatus();
  }));

  ASSIGN_OR_RETURN(Target target, group.links[wanted.target]->AsTarget());
  std::vector<Matrix> held_out(group.size());
  for (int i = 0; i < group.size() && wanted.tuning != nullptr && !main.split().held_out.empty();
       ++i)
    held_out[i] = Gathered(Clone(fit.held_out_scores[i]));
  RETURN_IF_ERROR(group.ForEach(Phase::kWeights, [&](std::int64_t i) -> absl::Status {
    if (i == wanted.target) return absl::OkStatus();
    ASSIGN_OR_RETURN(
        Regressed regressed,
        group.links[i]->Regress({wanted.counts[i], false, target.training, mixes[i].regressions}));
    return fit.views.Read(static_cast<int>(i), [&](const ViewModel& view) {
      AdoptRegression(pool, view, regressed, slopes[i], classes, stack.views[i]);
      if (!held_out[i].empty()) AddProduct(pool, regressed.held_out, held_out[i], slopes[i]);
      held_out[i] = std::move(regressed.held_out);
      MarkAbsent(main.problem, static_cast<int>(i), main.split().held_out, held_out[i]);
      return absl::OkStatus();
    });
  }));
  stack.truth = std::move(found.truth);
  stack.explained = std::move(found.explained);
  stack.back = std::move(target.back);
  fit.model.stacks.push_back(std::move(stack));
  if (!is_outcome) return absl::OkStatus();

  fit.held_out_guesses = std::move(held_out);
  Summary& summary = fit.model.summary;
  summary.predictor = "stacked";
  ASSIGN_OR_RETURN(
      const Truth truth,
      Truth::Fetch(main.problem, wanted.tuning != nullptr ? found.samples : RowList()));
  return fit.views.Read(wanted.target, [&](const ViewModel& outcome) {
    const std::vector<double> shares = Contributions(fit.model.stacks.back(), outcome);
    for (const int view : SourcesOf(fit.model.stacks.back()))
      summary.views[view].contribution = shares[view];
    if (!truth.places.empty())
      summary.outcome_from_components = truth.Assess(outcome, found.components);
    return absl::OkStatus();
  });
}

}  // namespace

absl::Status AddStacks(const FitSplit& main, const Tuning& tuning, FitResult& fit) {
  const std::vector<Candidates> wanted = CandidatesFor(main, tuning, fit.model.summary);
  if (wanted.empty() || fit.model.summary.termination == Termination::kCancelled)
    return absl::OkStatus();
  absl::StatusOr<std::vector<OutOfFold>> found = PredictOutOfFold(main, wanted);
  if (absl::IsInvalidArgument(found.status())) {
    if (wanted[0].target == main.problem.design.outcome)
      fit.model.summary.warnings.Add(
          code::kRequestNotMet,
          "the components alone will predict, since the stacked predictor could not be fitted: " +
              MarkedMessage(found.status()));
    return absl::OkStatus();
  }
  RETURN_IF_ERROR(found.status());
  ASSIGN_OR_RETURN(const ViewGroup group, main.Prepare());
  for (std::size_t t = 0; t < wanted.size(); ++t)
    RETURN_IF_ERROR(AddStack(main, group, wanted[t], std::move((*found)[t]), fit));
  return absl::OkStatus();
}

}  // namespace sumcor
