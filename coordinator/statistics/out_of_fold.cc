#include "coordinator/statistics/out_of_fold.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "coordinator/statistics/outcome.h"
#include "core/base/status.h"
#include "core/base/steps.h"
#include "core/base/tuning.h"
#include "core/linalg/matrix_list.h"
#include "core/linalg/matrix_ops.h"
#include "core/model/predictor.h"

namespace sumcor {
namespace {

// A target's matrices in a round: these, and then one for each view.
enum Slot { kTruthSlot, kExplainedSlot, kComponentsSlot, kViewSlots };

// Of many samples, only as many are predicted as a few weights need.
absl::StatusOr<std::vector<RowSplit>> StackingSplits(const FitSplit& fit, bool twice) {
  const RowList& training = fit.split().training;
  const RowList& classes = fit.problem.classes.of_sample;
  const auto class_of = [&](std::int64_t sample) { return classes.empty() ? -1 : classes[sample]; };
  std::map<std::int64_t, std::int64_t> counts;
  for (const std::int64_t sample : training) counts[class_of(sample)] = 0;
  const std::int64_t most =
      std::max(tuning::kEnoughOfClass, 2 * tuning::kEnoughStackedRows / std::ssize(counts));
  Warnings ignored;
  ASSIGN_OR_RETURN(
      const std::vector<Fold> folds,
      MakeFolds(fit.problem, 0, training,
                twice && 2 * std::ssize(training) <= tuning::kEnoughStackedRows ? 2 : 1, ignored));
  std::vector<RowSplit> splits;
  std::int64_t rows = 0;
  for (const Fold& fold : folds) {
    RowSplit split = SplitOff(training, fold);
    split.measured = false;
    std::erase_if(split.held_out,
                  [&](std::int64_t sample) { return ++counts[class_of(sample)] > most; });
    rows += std::ssize(split.held_out);
    if (!split.held_out.empty()) splits.push_back(std::move(split));
    const auto is_rare = [](const auto& count) { return count.second < tuning::kEnoughOfClass; };
    if (rows >= tuning::kEnoughStackedRows && std::ranges::none_of(counts, is_rare)) break;
  }
  return splits;
}

// `slots` are the outcome's.
absl::Status AddScores(const FitSplit& fold, const ViewGroup& group, const Tuning& tuning,
                       std::span<Matrix> slots) {
  ASSIGN_OR_RETURN(const FitResult fit, fold.Fit(group, tuning));
  const OutcomePredictor predictor(fold, fit);
  const int outcome = fold.problem.design.outcome;
  return fit.views.Read(outcome, [&](const ViewModel& target) {
    slots[kComponentsSlot] = predictor.Predict(target, predictor.others(), true);
    for (const int view : predictor.others()) {
      const Matrix slopes =
          Predictor{fit.model.diagnostics, outcome, target}.Slopes(group.compute, {view});
      const Matrix before = std::move(slots[kViewSlots + view]);
      const MatrixView all = slots[kViewSlots + view] =
          Matrix(before.rows(), before.cols() + slopes.cols());
      PutColumns(all, 0, before);
      PutColumns(all, before.cols(), Product(group.compute, predictor.scores(view), slopes));
    }
    return absl::OkStatus();
  });
}

absl::Status PredictFold(const FitSplit& fold, const std::vector<Candidates>& wanted,
                         Rounds::Numbers& numbers) {
  ASSIGN_OR_RETURN(const ViewGroup group, fold.Prepare());
  const std::size_t each = kViewSlots + group.size();
  std::vector<Matrix> all(wanted.size() * each);
  const auto slots = [&](std::size_t t) { return std::span(all).subspan(t * each, each); };
  for (std::size_t t = 0; t < wanted.size(); ++t) {
    const Candidates& own = wanted[t];
    ASSIGN_OR_RETURN(Target target, group.links[own.target]->AsTarget());
    RETURN_IF_ERROR(group.ForEach(Phase::kWeights, [&](std::int64_t i) -> absl::Status {
      if (i == own.target) return absl::OkStatus();
      ASSIGN_OR_RETURN(Regressed found,
                       group.links[i]->Regress({own.counts[i], own.panels, target.training}));
      slots(t)[kViewSlots + i] = std::move(found.held_out);
      return absl::OkStatus();
    }));
    slots(t)[kTruthSlot] = std::move(target.held_out);
    slots(t)[kExplainedSlot] = std::move(target.explained);
  }
  // Only the outcome has it, and a fit ends the group.
  if (wanted[0].tuning != nullptr)
    RETURN_IF_ERROR(AddScores(fold, group, *wanted[0].tuning, slots(0)));
  numbers = PackMatrices(ViewsOfAll(all));
  return absl::OkStatus();
}

absl::Status JoinFolds(const Problem& problem, const std::vector<Candidates>& wanted,
                       const std::vector<Rounds::Numbers>& rounds, std::vector<OutOfFold>& found) {
  const int views = static_cast<int>(problem.sources.size());
  std::vector<std::vector<Matrix>> folds;
  for (const Rounds::Numbers& numbers : rounds) {
    ASSIGN_OR_RETURN(folds.emplace_back(), UnpackMatrices(numbers));
    if (folds.back().size() != wanted.size() * (kViewSlots + views))
      return absl::InternalError("a fold's predictions are incomplete");
  }
  for (std::size_t t = 0; t < wanted.size(); ++t) {
    const auto joined = [&](int slot) {
      std::vector<MatrixView> parts;
      parts.reserve(folds.size());
      for (const std::vector<Matrix>& fold : folds)
        parts.push_back(fold[t * (kViewSlots + views) + slot]);
      return JoinRows(parts);
    };
    OutOfFold& own = found[t];
    own.truth = joined(kTruthSlot);
    own.explained = joined(kExplainedSlot);
    own.components = joined(kComponentsSlot);
    MarkAbsent(problem, wanted[t].target, own.samples, own.truth);
    for (int i = 0; i < views; ++i)
      MarkAbsent(problem, i, own.samples, own.views.emplace_back(joined(kViewSlots + i)));
  }
  return absl::OkStatus();
}

}  // namespace

void MarkAbsent(const Problem& problem, int view, const RowList& samples, const MatrixView& rows) {
  for (std::int64_t r = 0; r < rows.rows(); ++r) {
    if (!problem.alignment.Has(view, samples[r]))
      std::fill_n(rows.row<double>(r), rows.cols(), NAN);
  }
}

std::vector<double> SquaredErrors(const MatrixView& guesses, const MatrixView& truth) {
  const Matrix errors = Matrix::Like(truth);
  Combine(errors, {{1, guesses}, {-1, truth}});
  return RowSquares(errors);
}

std::pair<int, Matrix> OutOfFold::BestRidge(int view, int candidate, const TargetPart& part,
                                            const MatrixView& known) const {
  std::pair<int, Matrix> best;
  double least = INFINITY;
  for (int ridge = 0; ridge < tuning::kRegressionRidges; ++ridge) {
    Matrix guesses = PickColumns(
        views[view], (candidate * tuning::kRegressionRidges + ridge) * truth.cols() + part.first,
        part.width);
    double sum = 0;
    for (const double error : SquaredErrors(guesses, known)) sum += std::isnan(error) ? 0 : error;
    if (ridge > 0 && !(sum < least)) continue;
    least = sum;
    best = {ridge, std::move(guesses)};
  }
  return best;
}

absl::StatusOr<std::vector<OutOfFold>> PredictOutOfFold(const FitSplit& fit,
                                                        const std::vector<Candidates>& wanted) {
  ASSIGN_OR_RETURN(const std::vector<RowSplit> splits,
                   StackingSplits(fit, wanted[0].target == fit.problem.design.outcome));
  const std::string kind = wanted[0].panels ? "panel" : "predictor";
  std::vector<OutOfFold> found(wanted.size());
  std::vector<Rounds::Numbers> rounds;
  absl::Status refusal;
  for (std::int64_t f = 0; f < std::ssize(splits); ++f) {
    const std::string name = fmt::format("{} fold {}", kind, f);
    absl::StatusOr<Rounds::Numbers> round =
        fit.Round(name,
                  StepOf("predictor", fmt::format("cross-validating the {}: fold", kind), f,
                         std::ssize(splits)),
                  [&](Rounds::Numbers& numbers) {
                    return PredictFold(fit.Nested(name, splits[f]), wanted, numbers);
                  });
    if (!round.ok() && !absl::IsInvalidArgument(round.status())) return round.status();
    if (!round.ok()) {
      refusal = round.status();
      continue;
    }
    rounds.push_back(*std::move(round));
    for (OutOfFold& own : found)
      own.samples.insert(own.samples.end(), splits[f].held_out.begin(), splits[f].held_out.end());
  }
  if (2 * rounds.size() <= splits.size()) return At("in its folds", refusal);
  RETURN_IF_ERROR(
      fit.runtime.executor.Once([&] { return JoinFolds(fit.problem, wanted, rounds, found); }));
  return found;
}

}  // namespace sumcor
