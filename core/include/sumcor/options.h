// What to fit, and how. docs/method.md explains the symbols.
#ifndef SUMCOR_OPTIONS_H_
#define SUMCOR_OPTIONS_H_

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "sumcor/proximal.h"

namespace sumcor {

struct ModelData;

// kPareto divides by the root of the standard deviation. kAuto is that for the large count views
// whose rank is limited, and otherwise kStd.
enum class Scale { kStd, kNone, kPareto, kAuto };
enum class Solver { kPdd, kPaper, kAdmm, kLasCca, kDisCca, kMvlsa };
// kAuto is kMaxVar for the default solver, and kRandom for the others.
enum class Init { kAuto, kRandom, kMaxVar, kMvlsa };
enum class TextWeighting { kTfIdf, kCounts };

// What becomes of a sample that some views lack: its ID is not there, all its cells are missing, or
// its line is blank. kKeep uses it wherever two linked views have it.
enum class Absent { kDrop, kKeep };
// kStacked combines regressions on each view by how well they do in cross-validation. kComponents
// regresses on the mean of the views' scores.
enum class PredictorKind { kStacked, kComponents };
// What the components are sorted by: their correlation, or the variance that they explain.
enum class AxesKind { kCanonical, kVariance };

// An unset optional is chosen from the solver and the data.
struct FitOptions {
  int components = 2;  // K
  // Each is "SPEC" or "NAME=SPEC", such as "genes=l1:0.1+ridge:1". The default SPEC is "auto".
  // A strength of "cv" is chosen by cross-validation.
  std::vector<std::string> penalties = {};
  // Each is "N" or "NAME=N": choose the strength of l21, or of a term marked cv, to keep about N
  // features. With an outcome they are picked to predict it together, and N may be "cv".
  std::vector<std::string> features = {};
  // By view name. Each adds to that view's ridge and smooth terms, if it has any.
  std::map<std::string, std::shared_ptr<const ProximalOperator>> custom_penalties = {};
  Scale scale = Scale::kAuto;  // Text is never rescaled.
  bool center = true;

  Solver solver = Solver::kPdd;
  Init init = Init::kAuto;
  std::shared_ptr<const ModelData> warm_start = {};  // From Model::AsWarmStart.
  int max_iterations = 2000;
  // Converged means that Progress::primal_residual and Progress::stationarity are both this small.
  std::optional<double> tolerance = {};
  std::optional<double> target_captured = {};  // Stop on reaching this percentage.
  std::uint64_t seed = 0;
  int threads = 0;  // 0: every core that the process may use. The result does not depend on it.

  double holdout = 0;    // The share of rows to keep out of the fit, and to report on.
  int folds = 5;         // Of the cross-validation.
  int permutations = 0;  // For Summary::p_values.
  int bootstrap = 0;     // Resamples, for Model::LoadingIntervals and SelectionFrequencies.

  std::optional<double> rho = {};         // ρ at the start.
  double rho_factor = 0.9;                // c: a penalty step sets ρ ← ρ / c.
  double eta = 100;                       // The paper's solver uses η = eta / r in iteration r,
  double epsilon = 1e-4;                  // and ends its sweeps once no entry moves by epsilon / r.
  std::optional<int> sweeps = {};         // The most sweeps in one iteration.
  std::optional<int> weight_passes = {};  // Passes over a view in each inexact Q step.
  std::optional<int> mvlsa_rank = {};     // m: the rank of each view's SVD.

  int hash_bits = 0;  // Text: 0 keeps a vocabulary; otherwise words hash to 2^hash_bits features.
  TextWeighting text_weighting = TextWeighting::kTfIdf;
  int min_lines = 1;  // Text: leave out words that fewer lines than this contain.

  Absent absent = Absent::kDrop;
  // The name of one of the given views, which is then no view of the model: what it explains is
  // taken out of all the others.
  std::string covariates = {};
  // The name of a view to predict. Its links are 1, and those between the other views 0.1.
  std::string outcome = {};
  // Each is "A:B=WEIGHT": how much the correlation of two views counts. 0 means not at all.
  std::vector<std::string> links = {};
  // Each is "KIND" or "NAME=KIND", for counts: log, log1p, clr, tfidf or none.
  std::vector<std::string> normalize = {};

  // The name of one of the given views, which is then no view of the model. Its one column tells
  // which rows belong together, as a subject's do. Every split and shuffle keeps them so.
  std::string groups = {};
  // In place of `components`: as many as the permutation test supports, and at least one.
  bool choose_components = false;
  bool subwords = false;  // Text: character n-grams beside the words.
  // Whose rules make the choices that the options leave open: 1 and 2 are the first two releases'.
  int plan_version = 3;
  // The rows follow time or position, so neighbours are alike. Splits then take whole runs of them.
  bool ordered = false;
  // Each is "RANK" or "NAME=RANK": keep a view's weights within so many of its leading directions.
  // RANK is a number, "full", or by default "auto", which limits large count views.
  std::vector<std::string> ranks = {};
  // Keeps the space of `warm_start`, so that scores stored from it still serve: the fit ends on the
  // axes that are nearest to that model's.
  bool align = false;

  PredictorKind predictor = PredictorKind::kStacked;
  // Takes each group's own mean out of every view but the outcome, also for new groups.
  bool within_groups = false;
  // For Summary::validation: the whole fit is made again on so many sets of `folds`.
  int repeats = 0;
  // In place of those folds: the name of one of the given views, whose one column has each row's.
  std::string split = {};
  AxesKind axes = AxesKind::kCanonical;
};

}  // namespace sumcor

#endif  // SUMCOR_OPTIONS_H_
