// What a fit and an evaluation report. I is the number of views and K that of components.
#ifndef SUMCOR_SUMMARY_H_
#define SUMCOR_SUMMARY_H_

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "sumcor/warnings.h"

namespace sumcor {

// How the solver ended. None of these is an error.
enum class Termination { kConverged, kTargetReached, kIterationLimit, kCancelled };

// "converged", "target_reached", "iteration_limit" or "cancelled".
std::string_view TerminationName(Termination termination);

// The state after one iteration. P_i is view i's scores and G_i their orthonormal copy.
struct Progress {
  int iteration = 0;
  bool starting = false;  // In the spectral start, where residuals, rho and eta are not yet set.
  double seconds = 0;
  double captured = 0;   // An estimate: 100 Σ_{i≠j} <P_i, P_j> / ((I − 1) Σ ‖P_i‖²).
  double objective = 0;  // −Σ_{i≠j} <P_i, P_j> + Σ λ_i r_i(Q_i)
  double primal_residual = 0;  // √(Σ ‖P_i − G_i‖² / (I K))
  double stationarity = 0;     // The gradient that the last sweep followed, relative to its terms.
  double rho = 0;
  double eta = 0;  // The largest primal_residual that earns a dual step.
  int dual_steps = 0;
  int penalty_steps = 0;
};

struct ViewSummary {
  std::string name;
  std::string kind;  // "dense", "sparse" or "text"
  std::int64_t features = 0;
  std::int64_t selected_features = 0;  // Those with a nonzero weight.
  std::string penalty;                 // As applied: never "auto".
  // How its rows were matched, as in InspectedView. Not stored in a model file.
  std::string ids = {};
  std::string matched_by = {};
  std::int64_t rows = 0;  // As read.

  // A model file of the first release has none of these.
  std::int64_t samples = 0;    // The training samples that it has.
  int components = 0;          // K, or its rank if that is lower.
  std::string normalize = {};  // Empty, "log", "log1p", "clr" or "tfidf".
  // For each component, its share of the variance that the covariates leave.
  std::vector<double> variance_explained = {};
  // "tuned" if the data chose its penalty, "untuned" if a formula did, and otherwise empty.
  std::string tuning = {};
  bool subwords = false;
  int rank = 0;  // The leading directions that its weights were kept within, or 0 for all.
  std::string scale = {};  // "std", "pareto" or "none". Earlier releases' models have none.
  // Its share of the outcome's prediction, if the predictor is stacked.
  std::optional<double> contribution = {};
};

// The ends of a 95% confidence interval.
using Interval = std::array<double, 2>;

// Two views, on the samples that both have.
struct PairSummary {
  std::string a;
  std::string b;
  double link = 1;
  std::int64_t rows = 0;
  // Empty if the rows are too few. Where all pairs' would exceed 25,000, only the first
  // components'.
  std::vector<double> correlations = {};
  std::vector<Interval> intervals = {};  // For each of those, on held-out rows only.
};

// How well one categorical column was predicted.
struct Confusion {
  std::string column;
  std::vector<std::string> levels;
  std::vector<std::vector<std::int64_t>>
      counts;  // By the true level, then the predicted one. None beyond 1,000 levels.
  std::int64_t errors = 0;
  double balanced_error = 0;  // The mean share of errors, over the true levels that occur.
  // For each level that occurs, the share of its samples that were found.
  std::vector<std::optional<double>> recalls = {};
  // The area under the ROC curve of each level against the rest, as their mean. Up to 32 levels.
  std::optional<double> auc = {};
  // Of a validation or an evaluation: each level's sensitivity at 0%, 2%, ... of false positives.
  std::map<std::string, std::vector<double>> roc = {};
};

// How well one column of numbers was predicted.
struct ColumnAccuracy {
  std::string column;
  std::optional<double> r_squared;  // None if the column is constant.
};

struct Accuracy {
  std::int64_t rows = 0;
  std::optional<double> r_squared;  // Over all columns of numbers, in their own units.
  std::vector<Confusion> categories;
  std::vector<ColumnAccuracy> columns = {};  // The first 1,000.
};

// In percent. Ties count as if broken at random.
struct Retrieval {
  double aroc = 0;
  double nearest_neighbour = 0;
};

// The mean over pairs of views, among so many held-out rows.
struct HeldOutRetrieval {
  std::int64_t rows = 0;
  Retrieval euclidean = {};
  Retrieval cosine = {};
  Retrieval csls = {};
};

struct HeldOut {
  std::int64_t rows = 0;
  double captured = 0;
  std::vector<double> correlations;
  std::vector<PairSummary> pairs = {};
  // Of the outcome's prediction from all else, and from the covariates alone.
  std::optional<Accuracy> outcome = {};
  std::optional<Accuracy> outcome_from_covariates = {};
  std::vector<Interval> intervals = {};  // For each of `correlations`. None with under 3 groups.
  std::optional<HeldOutRetrieval> retrieval = {};  // If a view is text.
};

// One strength that cross-validation tried.
struct TuningStep {
  std::string term;
  double share = 0;     // Of each view's own unit of strength for this term.
  double captured = 0;  // On the held-out folds.
  bool chosen = false;
};

// One step of the permutation test: whether the views share more than the earlier steps found.
struct ComponentTest {
  double statistic = 0;  // The leading regularised correlation of what is left.
  double chance = 0;     // What 5% of the shuffles exceed.
  double p_value = 1;    // Never below an earlier step's.
};

// How near the training rows' scores are to those of the model that the fit was aligned with: 2
// <new, old> / (‖new‖² + ‖old‖²), which is 1 only if they are equal.
struct AlignmentSummary {
  double agreement = 0;                      // The mean over `views`.
  std::map<std::string, double> views = {};  // Those that both models have.
};

// The standard deviations of one column's figures, from fold to fold.
struct Spread {
  std::string column;
  std::optional<double> r_squared = {};
  std::optional<double> balanced_error = {};
  std::optional<double> auc = {};
  std::vector<std::optional<double>> recalls = {};
};

struct ChosenFeature {
  std::string view;
  std::string feature;
  double share = 0;  // Of the folds.
};

// The whole fit, made again on each fold and judged on the rows that it left out.
struct Validation {
  int folds = 0;  // That were fitted, over all repeats.
  int repeats = 0;
  // Means over the folds that are large enough, and standard deviations.
  std::optional<double> captured = {};
  std::optional<double> captured_spread = {};
  std::vector<double> correlations = {};
  std::vector<double> correlation_spreads = {};
  // Over all predictions, of which a sample has one for each repeat.
  std::optional<Accuracy> outcome = {};
  std::vector<Spread> outcome_spreads = {};
  std::map<std::string, Accuracy> outcome_from_views = {};  // Each on its own.
  std::optional<Accuracy> outcome_from_components = {};
  std::optional<Accuracy> outcome_from_covariates = {};
  std::vector<ChosenFeature> features =
      {};  // The 500 most often chosen, of each view that selects.
};

struct Summary {
  std::int64_t rows = 0;
  std::vector<ViewSummary> views;
  double captured = 0;               // The sum of correlations, in percent of K I (I − 1).
  std::vector<double> correlations;  // For each component, the mean over pairs, by their links.
  std::optional<HeldOut> holdout;
  std::vector<double> p_values;  // For each component, if there were permutations.
  int permutations = 0;
  int bootstrap_resamples = 0;
  std::vector<TuningStep> cross_validation;
  Termination termination = Termination::kConverged;
  int iterations = 0;
  double tolerance = 0;
  double primal_residual = 0;
  double stationarity = 0;
  double solve_seconds = 0;  // Not stored in a model file, which depends on the input alone.
  Warnings warnings;

  std::vector<PairSummary> pairs = {};  // (0, 1), (0, 2), ..., (1, 2), ...; none beyond 100 views.
  bool absent_kept = false;
  std::string outcome = {};
  std::vector<std::string> covariates = {};  // Their columns.
  std::int64_t groups = 0;                   // Their number, if they were given.
  // One for each p-value. If K was chosen, also for the first component that failed.
  std::vector<ComponentTest> component_tests = {};
  std::optional<int> supported_components = {};  // If K was chosen. It may be 0, though K is not.
  // As ListOptions gives them, without the threads. On the same data they give this model again.
  std::vector<std::pair<std::string, std::string>> options = {};
  // Whether the other views predict the outcome, if there were permutations. `p_values` only tell
  // whether the views share anything.
  std::optional<double> outcome_p_value = {};
  std::string axes = "canonical";  // Or "variance" or "aligned".
  std::optional<AlignmentSummary> alignment = {};
  // Canonical components, from 1, whose correlation is within noise of a neighbour's. The data do
  // not settle how these mix.
  std::vector<int> tied_components = {};
  std::string predictor = {};  // Of the outcome: "stacked" or "components".
  // How well the components alone predict it, in the stacked predictor's folds.
  std::optional<Accuracy> outcome_from_components = {};
  bool within_groups = false;
  std::optional<Validation> validation = {};
};

struct PairEvaluation {
  std::string from;
  std::string to;
  Retrieval euclidean;
  Retrieval cosine;
  std::int64_t rows = 0;  // The samples that both views have.
  std::vector<double> correlations = {};
  Retrieval csls = {};
};

struct Evaluation {
  std::int64_t rows = 0;
  double captured = 0;
  std::vector<double> correlations;
  Retrieval euclidean;  // The mean over `pairs`.
  Retrieval cosine;
  std::vector<PairEvaluation> pairs;  // Every ordered pair that shares enough samples.
  Warnings warnings;
  Retrieval csls = {};
  std::optional<Accuracy> outcome = {};  // If it is among the views.
};

}  // namespace sumcor

#endif  // SUMCOR_SUMMARY_H_
