// All that the PDD loop may ask of a view. ViewSolver implements it in this process, and
// RemoteView over gRPC.
#ifndef SUMCOR_WORKER_VIEW_LINK_H_
#define SUMCOR_WORKER_VIEW_LINK_H_

#include <cstdint>
#include <string>
#include <vector>

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include "core/data/subset.h"
#include "core/linalg/dense_kernels.h"
#include "core/linalg/matrix.h"
#include "core/model/model.h"
#include "core/problem/penalty.h"

namespace sumcor {

class ViewSolver;

struct ViewInfo {
  std::string name;
  std::string source;
  std::string kind;
  std::int64_t rows = 0;  // L, with the samples that it lacks.
  std::int64_t features = 0;
  std::int64_t varying_features = 0;
  std::int64_t stored_entries = 0;
  Precision precision = Precision::kDouble;
  bool exact = false;  // Its Q steps reach their minimum.
  Penalty penalty;     // With its strengths; `automatic` tells whether the view chose them.
  std::vector<std::string> notes;
  // The view's units of strength: what "auto" gives it if it needs a ridge, and the l1 or l21 that
  // would remove every weight.
  double automatic_ridge = 0;
  double strongest_selection = 0;
  std::int64_t own_rows = 0;
  int rank = 0;  // Of its scores: K, unless the view is narrower.
  std::int64_t covariate_rank = 0;
  std::int64_t samples = 0;  // Its own rows, or the real ones that those stand in for.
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

struct BasisReport {
  BasisMoves moves;
  double least_singular_value = 0;  // Of the target.
};

enum class Iterate { kLatest, kPrevious };

struct Normalized {
  std::int64_t rank = 0;      // Of the scores. Below ViewInfo::rank, they were only rotated.
  Matrix penalty_multiplier;  // Qᵀ ∇(λ r)(Q): the penalty's part of the K × K multiplier.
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

// Σ factor · matrix. It is added up where it is used, block by block, and not stored.
using Sum = absl::Span<const Term>;
using ModelSink = absl::FunctionRef<absl::Status(ViewModel)>;
// Is given at least one piece, each with the size of the whole.
using PieceSink = absl::FunctionRef<void(std::string_view piece, std::uint64_t total)>;

// Thin matrices are L × K, in one precision for a whole fit. A view's own have zeros for the
// samples that it lacks. In a Team, every member makes each call, with its own rows. One call at a
// time.
class ViewLink {
 public:
  virtual ~ViewLink() = default;

  virtual const ViewInfo& info() const = 0;
  // Null unless the view is in this process.
  virtual ViewSolver* local() { return nullptr; }
  // P_i = X_i Q_i, as the last FetchScores, StepWeights or Normalize left it.
  virtual MatrixView scores() const = 0;
  // G_i, once SetBasis or LoadState has given the view one.
  virtual MatrixView basis() const = 0;

  // Takes the strengths of `penalty`, and keeps the weights as a warm start.
  virtual absl::Status SetStrengths(const Penalty& penalty) = 0;
  virtual absl::StatusOr<WeightsSummary> Inspect() = 0;

  virtual absl::Status FetchScores(Precision precision) = 0;
  // The Q step: decreases (w/2)‖X Q − target‖² + λ r(Q).
  virtual absl::StatusOr<WeightsReport> StepWeights(const WeightsStep& step, Sum target) = 0;
  // An empty `basis` stands for the scores.
  virtual absl::Status SetBasis(const MatrixView& basis, Iterate which) = 0;
  // The G step: G = the polar factor of the target.
  virtual absl::StatusOr<BasisReport> StepBasis(Sum target) = 0;

  // Multiplies Q by the K × K `rotation`, then rescales it so that the scores are orthonormal.
  virtual absl::StatusOr<Normalized> Normalize(const MatrixView& rotation, Precision precision) = 0;
  // Chooses the samples that Smooth fits: all but `held_out`, which only a leader need give. Gives
  // the view's rank on them, up to its own. Neither call changes what the steps see.
  virtual absl::StatusOr<int> SetFold(const RowList& held_out) = 0;
  // The ridge regression of `target` on the view, fitted to those samples and applied to all. The
  // matrices have double precision, and `ridge` is as in ½‖X Q − target‖² + ridge ‖Q‖².
  virtual absl::StatusOr<Matrix> Smooth(const MatrixView& target, double ridge) = 0;

  // To at most `width` columns. If X has no more than that, it is X itself. A shard gets nothing.
  virtual absl::StatusOr<Condensed> Condense(std::int64_t width) = 0;

  // All that the steps so far have changed, as an archive. Only a team's leader has it.
  virtual absl::Status SaveState(PieceSink sink) = 0;
  virtual absl::Status LoadState(std::string_view state) = 0;
  // The last call: gives `sink` Q · transform in the file's units. A shard gets no model.
  virtual absl::StatusOr<ViewResult> Finish(const MatrixView& transform, ModelSink sink) = 0;
};

}  // namespace sumcor

#endif  // SUMCOR_WORKER_VIEW_LINK_H_
