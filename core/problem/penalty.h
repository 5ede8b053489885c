// The structure asked of one view's weights: λ r(Q) in the objective.
#ifndef SUMCOR_CORE_PROBLEM_PENALTY_H_
#define SUMCOR_CORE_PROBLEM_PENALTY_H_

#include <array>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include <absl/status/statusor.h>

#include "core/linalg/descent_kernels.h"
#include "core/linalg/matrix.h"
#include "sumcor/proximal.h"

namespace sumcor {

struct Graph;

// ridge ‖Q‖² + l1 Σ|Q_jk| + l21 Σ‖Q_j‖ + smooth Σ_edges ‖Q_a − Q_b‖², perhaps with Q ≥ 0.
struct Penalty {
  double ridge = 0;
  double l1 = 0;
  double l21 = 0;
  double smooth = 0;
  bool nonneg = false;
  bool merged = false;        // Columns that repeat one another count as one.
  bool automatic = false;     // The view chooses the strengths.
  unsigned tuned = 0;         // The PenaltyTerm::bit of each strength that is yet to be chosen.
  std::int64_t features = 0;  // If positive, about this many are to be selected.
  // Whether those are picked to predict the outcome, and no term selects; and who says how many.
  enum Panel { kNoPanel, kGivenPanel, kChosenPanel } panel = kNoPanel;
  std::shared_ptr<const Graph> graph = {};              // With `smooth`, once the view is prepared.
  std::shared_ptr<const ProximalOperator> custom = {};  // The members below leave its value out.

  bool none() const { return ridge == 0 && smooth == 0 && tuned == 0 && !selects(); }
  // It sets weights to exactly zero, or may.
  bool selects() const { return l1 > 0 || l21 > 0 || !negatable(); }
  // Or none at all, also once its strengths are chosen.
  bool IsOnlyRidge() const;
  // Its value, and Q's zeros, survive Q ← Q R for an orthogonal R.
  bool rotatable() const { return l1 == 0 && negatable(); }
  // That, also once its strengths are chosen.
  bool StaysRotatable() const;
  bool negatable() const { return !nonneg && !custom; }
  // It has no reason to tell repeated columns apart.
  bool mergeable() const;

  // For the kernels. It borrows the graph.
  Strengths strengths() const;
  Penalty Times(double factor) const;
  double Value(const MatrixView& weights) const;
  // The gradient, taken as zero wherever a term has a kink.
  Matrix Gradient(const MatrixView& weights) const;
  std::string ToString() const;
};

struct PenaltyTerm {
  std::string_view name;
  double Penalty::*strength;
  unsigned bit;
  bool selects;
};

inline constexpr PenaltyTerm kL1Term = {"l1", &Penalty::l1, 1, true};
inline constexpr PenaltyTerm kL21Term = {"l21", &Penalty::l21, 2, true};
inline constexpr PenaltyTerm kRidgeTerm = {"ridge", &Penalty::ridge, 4, false};
inline constexpr PenaltyTerm kSmoothTerm = {"smooth", &Penalty::smooth, 8, false};
inline constexpr std::array kPenaltyTerms = {kL1Term, kL21Term, kRidgeTerm, kSmoothTerm};

// A strength that sumcor chooses is rounded, so that the summary's figure repeats the fit.
double ThreeDigits(double strength);

}  // namespace sumcor

#endif  // SUMCOR_CORE_PROBLEM_PENALTY_H_
