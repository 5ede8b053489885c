// What the calls to a view take and give.
#ifndef SUMCOR_WORKER_VIEW_CALLS_H_
#define SUMCOR_WORKER_VIEW_CALLS_H_

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "core/data/coded_levels.h"
#include "core/data/normalization.h"
#include "core/data/subset.h"
#include "core/linalg/dense_kernels.h"
#include "core/linalg/matrix.h"
#include "core/problem/penalty.h"
#include "sumcor/options.h"

namespace sumcor {

struct PrepareRequest {
  FitOptions options;
  Penalty penalty;
  double link_total = 0;  // Σ_j c_ij, which is I − 1 by default.
  // Those to fit, with −1 for a sample that the view lacks. Empty means all.
  RowList rows = {};
  RowList held_out = {};  // Those to score, likewise.
  bool last = true;       // The raw view may be freed.
  Normalization::Kind normalization = Normalization::kNone;
  DenseMatrix covariates =
      {};  // For the samples to fit, then those held out. Only a leader has them.
  bool may_be_narrow = true;  // False for a coordinator of the first release.
  CodedLevels coded = {};     // Among the covariates.
  double count_unit = 0;      // If positive, the Normalization::unit to use.
  // Whether only the penalty's `features` are kept that best predict this target together.
  bool panel = false;
  DenseMatrix target = {};  // As Target::training. Only a leader has it.
  RowList groups = {};      // If their means are to be taken out: of the samples, as `covariates`.
};

// Asked before the solver takes about this many bytes for a view. An error refuses them.
using MemoryCheck = std::function<absl::Status(double bytes)>;

struct ViewInfo {
  std::string name;
  std::string source;
  ViewKind kind = ViewKind::kDense;
  std::int64_t rows = 0;  // L, with the samples that it lacks.
  std::int64_t features = 0;
  std::int64_t varying_features = 0;
  std::int64_t stored_entries = 0;
  Precision precision = Precision::kDouble;
  bool exact = false;  // Its Q steps reach their minimum.
  Penalty penalty;     // With its strengths; `automatic` tells whether the view chose them.
  Warnings notes;
  // The view's units of strength: what "auto" gives it if it needs a ridge, and the l1 or l21 that
  // would remove every weight.
  double automatic_ridge = 0;
  double strongest_selection = 0;
  std::int64_t own_rows = 0;
  int rank = 0;  // Of its scores: K, unless the view is narrower.
  std::int64_t covariate_rank = 0;
  std::int64_t samples = 0;  // Its own rows, or the real ones that those stand in for.
  Normalization::Kind normalization = Normalization::kNone;
  // If its weights are kept within its leading directions: their number, which is then also that of
  // its `varying_features`.
  int directions = 0;
  std::string scale = {};  // As in ViewSummary.
};

// Indicators and proportions add up to a constant, which costs them one dimension, but no more.
bool HasSurprisingRank(const ViewInfo& view);

// The error for a fit that needs more of a view than its rank. `most` is the largest K that would
// do.
absl::Status TooNarrow(const ViewInfo& view, int components, int most);

// The values are those of worker.proto.
enum class StepKind {
  kStart = 1,        // As kMinimize, with a ridge in place of any penalty that selects.
  kMinimize,         // Exact, or coordinate descent.
  kProximalGradient  // The paper's (17a).
};

struct WeightsStep {
  StepKind kind = StepKind::kMinimize;
  double weight = 1;  // w
  // First moves Q and G on by this share of their last move. Negative: no history is kept at all.
  double momentum = -1;
  int passes = 1;
  double basis_factor = 0;  // The view adds this multiple of G to the target.
  bool coarse = false;      // The fit is so rough that a view may keep each weight in a byte.
};

struct WeightsReport {
  double squared_steps = 0;   // As QStep::Minimize returns it.
  double penalty = 0;         // λ r(Q)
  double largest_change = 0;  // ‖ΔQ‖∞, for kProximalGradient.
};

// Of a step under a ridge alone.
struct RidgeStep {
  double squared_steps = 0;
  double squared_weights = 0;  // ‖Q‖²
};

struct BasisReport {
  BasisMoves moves;
  double least_singular_value = 0;  // Of the target.
};

enum class Iterate { kLatest, kPrevious };

struct Normalized {
  std::int64_t rank = 0;  // Of the scores. Below ViewInfo::rank, they were only rotated.
  std::vector<double> third_moments =
      {};  // As in ViewResult, for a penalty that cannot be negated.
};

struct WeightsSummary {
  Matrix held_out_scores;  // In double precision; empty if no rows are held out.
  std::int64_t selected_features = 0;
};

struct ViewResult : WeightsSummary {
  std::vector<double> third_moments;   // As ThirdMoments gives them.
  std::vector<double> penalty_shares;  // Each component's share of the penalty, for the first
                                       // release's coordinator.
  std::vector<double> variance_explained = {};
  // Each component's correlation with the rows' totals, if the view looks like raw counts.
  std::vector<double> depth_correlations = {};
  // For each component, ‖q‖² ‖X‖²: at most so many directions vary as much as the one that it
  // takes.
  std::vector<double> rivals = {};
};

// All that a permutation test needs of a view.
struct Condensed {
  Matrix rows;               // Z, on the view's own rows: Z Zᵀ is X Xᵀ, or its leading part.
  double mean_variance = 0;  // Over the directions that X can have.
  std::vector<std::uint64_t> gaps =
      {};  // For each row, a hash of its filled cells, or 0. It may be empty.
};

// A view as the target of a regression: its T features, or leading directions if it is wide.
struct Target {
  Matrix training;   // samples × T, less the means and what the covariates explain. NaN if absent.
  Matrix held_out;   // Likewise.
  Matrix explained;  // Of the held-out samples, by the covariates.
  Matrix back;       // As in Stack.
};

// The candidates are ridge regressions on all features and on those of tuning::kBestFeatures, or
// else on the panels of tuning::kPanelSizes. Each is made under every ridge.
struct RegressionRequest {
  int candidates = 0;
  bool panels = false;
  MatrixView target = {};
  MatrixView mix = {};  // Empty, or candidates · ridges × T: the weights of their one sum.
};
struct Regressed {
  Matrix held_out;  // samples × candidates · ridges · T; or × T, for a mix.
  // Only for a mix. The first has the features that the rows of the others are for.
  Matrix columns;
  Matrix coefficients;
  Matrix correlations;
};

// Σ factor · matrix. It is added up where it is used, block by block, and not stored.
using Sum = absl::Span<const Term>;
// Is given at least one piece, each with the size of the whole.
using PieceSink = std::function<void(std::string_view piece, std::uint64_t total)>;

}  // namespace sumcor

#endif  // SUMCOR_WORKER_VIEW_CALLS_H_
