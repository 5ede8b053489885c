#include "coordinator/statistics/validation.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "coordinator/statistics/outcome.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/steps.h"
#include "core/data/group_means.h"
#include "core/data/view.h"
#include "core/linalg/matrix_list.h"
#include "core/linalg/matrix_ops.h"

namespace sumcor {
namespace {

// A fold's matrices: these; then each view's own predictions; then the features that each chose.
enum Finding { kAgreement, kFromAll, kFromComponents, kFromCovariates, kFromViews };

struct ValidatedFold {
  RowList held_out;
  std::vector<Matrix> findings;
};

absl::StatusOr<std::vector<Fold>> ValidationFolds(const FitSplit& main, Warnings& warnings) {
  const Problem& problem = main.problem;
  const RowList& training = main.split().training;
  if (problem.folds.empty())
    return MakeFolds(problem, problem.design.outcome < 0 ? main.plan.options.components : 0,
                     training, main.plan.options.repeats, warnings);
  std::vector<Fold> folds(std::ranges::max(problem.folds) + 1);
  for (std::int64_t place = 0; place < std::ssize(training); ++place)
    folds[problem.folds[training[place]]].push_back(place);
  std::erase(folds, Fold());
  return folds;
}

// By their numbers in the main fit, whose vocabulary may be another.
absl::Status ListChosen(const ViewModel& own, const ViewModel& main, Matrix& chosen) {
  ASSIGN_OR_RETURN(const RowList rows, MatchFeatures(own, main));
  std::vector<double> features;
  for (std::size_t c = 0; c < rows.size(); ++c) {
    if (rows[c] >= 0 && !IsZeroRow(own.weights, rows[c]))
      features.push_back(static_cast<double>(c));
  }
  chosen = Matrix(1, std::ssize(features));
  std::ranges::copy(features, chosen.row<double>(0));
  return absl::OkStatus();
}

absl::Status FindInFold(const FitSplit& fold, const FitResult& fit, const ViewModels& main,
                        Rounds::Numbers& numbers) {
  const Problem& problem = fold.problem;
  const int views = static_cast<int>(problem.sources.size());
  std::vector<Matrix> findings(kFromViews + 2 * views);
  if (const std::optional<HeldOut>& held_out = fit.model.summary.holdout) {
    findings[kAgreement] = Matrix(1, 1 + std::ssize(held_out->correlations));
    findings[kAgreement].at(0, 0) = held_out->captured;
    std::ranges::copy(held_out->correlations, findings[kAgreement].row<double>(0) + 1);
  }
  if (problem.design.outcome >= 0) {
    const OutcomePredictor predictor(fold, fit);
    RETURN_IF_ERROR(fit.views.Read(problem.design.outcome, [&](const ViewModel& target) {
      findings[kFromAll] = predictor.Predict(target, predictor.others(), false);
      findings[kFromComponents] = predictor.Predict(target, predictor.others(), true);
      if (problem.covariates) findings[kFromCovariates] = predictor.Predict(target, {}, false);
      for (const int view : predictor.others())
        findings[kFromViews + view] = predictor.Predict(target, {view}, false);
      return absl::OkStatus();
    }));
  }
  for (int i = 0; i < views; ++i) {
    if (problem.penalties[i].IsOnlyRidge() && problem.penalties[i].features == 0) continue;
    RETURN_IF_ERROR(fit.views.Read(i, [&](const ViewModel& own) {
      return main.Read(i, [&](const ViewModel& whole) {
        return ListChosen(own, whole, findings[kFromViews + views + i]);
      });
    }));
  }
  numbers = PackMatrices(ViewsOfAll(findings));
  return absl::OkStatus();
}

// The mean and the standard deviation of the figures that there are.
class Tallied {
 public:
  void Add(std::optional<double> figure) {
    if (!figure) return;
    const double deviation = *figure - mean_;
    mean_ += deviation / ++count_;
    squares_ += deviation * (*figure - mean_);
  }
  std::optional<double> mean() const { return count_ > 0 ? std::optional(mean_) : std::nullopt; }
  std::optional<double> spread() const {
    return count_ > 1 ? std::optional(std::sqrt(squares_ / (count_ - 1))) : std::nullopt;
  }

 private:
  double count_ = 0;
  double mean_ = 0;
  double squares_ = 0;
};

void AddAgreement(const std::vector<ValidatedFold>& folds, std::size_t components,
                  Validation& validation) {
  std::vector<Tallied> figures(1 + components);
  for (const ValidatedFold& fold : folds) {
    const MatrixView own = fold.findings[kAgreement];
    for (std::int64_t c = 0; c < std::min(own.cols(), std::ssize(figures)); ++c)
      figures[c].Add(own(0, c));
  }
  validation.captured = figures[0].mean();
  validation.captured_spread = figures[0].spread();
  for (std::size_t k = 1; k <= components && figures[k].mean(); ++k) {
    validation.correlations.push_back(figures[k].mean().value_or(0));
    validation.correlation_spreads.push_back(figures[k].spread().value_or(0));
  }
}

std::vector<Spread> SpreadsOver(const std::vector<Accuracy>& folds) {
  const auto spread = [&](auto figure_of) {
    Tallied figures;
    for (const Accuracy& fold : folds) figures.Add(fold.rows > 0 ? figure_of(fold) : std::nullopt);
    return figures.spread();
  };
  std::vector<Spread> spreads;
  for (std::size_t c = 0; c < folds[0].columns.size(); ++c)
    spreads.push_back({folds[0].columns[c].column,
                       spread([&](const Accuracy& a) { return a.columns[c].r_squared; })});
  for (std::size_t c = 0; c < folds[0].categories.size(); ++c) {
    Spread& own = spreads.emplace_back(Spread{folds[0].categories[c].column});
    own.balanced_error =
        spread([&](const Accuracy& a) { return std::optional(a.categories[c].balanced_error); });
    own.auc = spread([&](const Accuracy& a) { return a.categories[c].auc; });
    for (std::size_t level = 0; level < folds[0].categories[c].recalls.size(); ++level)
      own.recalls.push_back(
          spread([&](const Accuracy& a) { return a.categories[c].recalls[level]; }));
  }
  return spreads;
}

// `samples` are those of all folds in turn.
void KeepPredictions(const Problem& problem, const RowList& samples, const MatrixView& predicted,
                     Diagnostics& diagnostics) {
  std::map<std::int64_t, std::int64_t> known;
  for (std::int64_t r = 0; r < predicted.rows(); ++r) {
    if (!std::isnan(predicted(r, 0))) known[samples[r]] = 0;
  }
  const Alignment& alignment = problem.alignment;
  for (auto& [sample, place] : known) {
    place = std::ssize(diagnostics.out_of_fold_ids);
    diagnostics.out_of_fold_ids.push_back(
        alignment.ids.empty() ? std::to_string(alignment.RowOf(problem.design.outcome, sample) + 1)
                              : alignment.ids[sample]);
  }
  RowList places;
  for (const std::int64_t sample : samples)
    places.push_back(known.contains(sample) ? known[sample] : -1);
  diagnostics.out_of_fold = GroupMeans(predicted, places);
}

void AddOutcome(const Problem& problem, const std::vector<ValidatedFold>& folds,
                const RowList& samples, const Truth& truth, const ViewModel& target,
                Validation& validation, Diagnostics& diagnostics) {
  const auto joined = [&](int finding) {
    std::vector<MatrixView> parts;
    parts.reserve(folds.size());
    for (const ValidatedFold& fold : folds) parts.push_back(fold.findings[finding]);
    return JoinRows(parts);
  };
  const Matrix all = joined(kFromAll);
  validation.outcome = truth.Assess(target, all, true);
  validation.outcome_from_components = truth.Assess(target, joined(kFromComponents));
  if (problem.covariates)
    validation.outcome_from_covariates = truth.Assess(target, joined(kFromCovariates));
  for (int i = 0; i < std::ssize(problem.sources); ++i) {
    if (i != problem.design.outcome)
      validation.outcome_from_views[problem.design.views[i]] =
          truth.Assess(target, joined(kFromViews + i));
  }
  std::vector<Accuracy> each;
  std::int64_t first = 0;
  for (const ValidatedFold& fold : folds) {
    each.push_back(truth.Assess(target, all, false, first, first + std::ssize(fold.held_out)));
    first += std::ssize(fold.held_out);
  }
  validation.outcome_spreads = SpreadsOver(each);
  KeepPredictions(problem, samples, all, diagnostics);
}

void AddChosen(const std::vector<ValidatedFold>& folds, std::size_t finding, const ViewModel& view,
               Validation& validation) {
  constexpr std::size_t kMostListed = 500;
  std::map<std::int64_t, double> counts;
  for (const ValidatedFold& fold : folds) {
    const MatrixView own = fold.findings[finding];
    for (std::int64_t c = 0; c < own.cols(); ++c) ++counts[static_cast<std::int64_t>(own(0, c))];
  }
  std::vector<std::pair<std::int64_t, double>> ranked(counts.begin(), counts.end());
  std::ranges::stable_sort(ranked, std::greater(), &std::pair<std::int64_t, double>::second);
  ranked.resize(std::min(ranked.size(), kMostListed));
  for (const auto& [feature, count] : ranked)
    validation.features.push_back({view.name, ColumnName(view.feature_names, feature),
                                   count / static_cast<double>(folds.size())});
}

absl::Status SumUp(const FitSplit& main, const std::vector<ValidatedFold>& folds, FitResult& fit) {
  const Problem& problem = main.problem;
  Validation& validation = fit.model.summary.validation.emplace(
      Validation{static_cast<int>(folds.size()), std::max(1, main.plan.options.repeats)});
  RowList samples;
  for (const ValidatedFold& fold : folds)
    samples.insert(samples.end(), fold.held_out.begin(), fold.held_out.end());
  ASSIGN_OR_RETURN(const Truth truth,
                   problem.design.outcome < 0 ? Truth() : Truth::Fetch(problem, samples));
  AddAgreement(folds, fit.model.summary.correlations.size(), validation);
  if (problem.design.outcome < 0 && !validation.captured)
    return BadInput(
        "no fold has the {} rows that its correlations would need. Give fewer folds, or lower ‹-k›",
        main.plan.options.components + 2);
  for (int i = 0; i < std::ssize(problem.sources); ++i) {
    RETURN_IF_ERROR(fit.views.Read(i, [&](const ViewModel& view) {
      AddChosen(folds, kFromViews + problem.sources.size() + i, view, validation);
      if (i == problem.design.outcome && !truth.places.empty())
        AddOutcome(problem, folds, samples, truth, view, validation, fit.model.diagnostics);
      return absl::OkStatus();
    }));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status Validate(const FitSplit& main, RunPlan run, FitResult& fit) {
  Summary& summary = fit.model.summary;
  if (!main.plan.validates || summary.termination == Termination::kCancelled)
    return absl::OkStatus();
  const absl::StatusOr<std::vector<Fold>> wanted = ValidationFolds(main, summary.warnings);
  RETURN_IF_ERROR(At("the validation", wanted.status()));
  std::vector<ValidatedFold> folds;
  std::string refusal;
  for (std::int64_t f = 0; f < std::ssize(*wanted); ++f) {
    const std::string name = fmt::format("validation {}", f);
    const Step step = StepOf("validation", "validating: fold", f, std::ssize(*wanted));
    const FitPlan plan = PlanFold(main.problem, SplitOff(main.split().training, (*wanted)[f]));
    FitRuntime runtime = main.runtime;
    runtime.on_step = [&](const Step& /*within*/) { main.runtime.Report(step); };
    const auto round = main.Round(name, step, [&](Rounds::Numbers& numbers) -> absl::Status {
      ASSIGN_OR_RETURN(const FitResult own, run(plan, runtime, main.rounds, name));
      return FindInFold({plan, runtime, main.rounds, name}, own, fit.views, numbers);
    });
    if (absl::IsInvalidArgument(round.status())) {
      refusal = MarkedMessage(round.status());
      continue;
    }
    RETURN_IF_ERROR(round.status());
    ASSIGN_OR_RETURN(std::vector<Matrix> findings, UnpackMatrices(*round));
    findings.resize(kFromViews + 2 * main.problem.sources.size());
    folds.push_back({plan.split.held_out, std::move(findings)});
  }
  if (folds.empty()) return BadInput("in every fold of the validation: {}", refusal);
  if (folds.size() < wanted->size())
    Warn(summary.warnings, code::kFewerRounds, "the validation leaves out {} of {} folds: {}",
         wanted->size() - folds.size(), wanted->size(), refusal);
  return SumUp(main, folds, fit);
}

}  // namespace sumcor
