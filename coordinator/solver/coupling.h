// All that ties a view to the others: the sums over them in both steps, and the objective.
#ifndef SUMCOR_COORDINATOR_SOLVER_COUPLING_H_
#define SUMCOR_COORDINATOR_SOLVER_COUPLING_H_

#include <array>
#include <vector>

#include "coordinator/solver/schedule.h"
#include "coordinator/solver/view_group.h"
#include "core/linalg/matrix_ops.h"
#include "core/model/agreement.h"

namespace sumcor {

// Adds up the views' rows of one block.
void SumViews(const Block& block, const std::vector<MatrixView>& views, const MatrixView& sum);
Matrix SumOf(ThreadPool& pool, const std::vector<MatrixView>& views);
Matrix SumOfScores(const ViewGroup& group);

// A view's part of the objective is divided by this share, Σ_j c_ij / (I − 1), so that its links
// add up to I − 1, and one ρ suits all views.
inline double LinkShare(const Pairing& pairing, int view) {
  return pairing.LinkTotal(view) / (pairing.size() - 1);
}

inline int SumCount(const Pairing& pairing) { return pairing.uniform() ? 1 : pairing.size(); }

// For so many samples, the factor that lets every one count alike. Empty if there are no gaps.
std::vector<double> RowFactors(const Pairing& pairing, std::int64_t first, std::int64_t count);

// Each view's sum over all views, of their scores or their bases. A view counts once in its own
// sum, and the others by their links and by how many views have each sample. Where the pairing is
// uniform, all sums are one.
class Coupling {
 public:
  // `shape` is that of the thin matrices.
  Coupling(const Pairing& pairing, const MatrixView& shape);

  int sum_count() const { return SumCount(pairing_); }
  int SumOfView(int view) const { return pairing_.uniform() ? 0 : view; }
  void AddUp(const Block& block, int sum, const std::vector<MatrixView>& views,
             const MatrixView& out) const;

  // The mean of the views that have each sample, by their shares.
  void Average(const Block& block, const std::vector<MatrixView>& views,
               const MatrixView& out) const;

 private:
  const Pairing& pairing_;
  std::int64_t first_row_;
  std::vector<double> row_factors_;  // Of this process's rows.
};

// Of the views' present scores, under any pairing.
Agreement AgreementOf(const ViewGroup& group, bool center);

// w = I − 1 + ρ: the weight of the Q step's least squares.
inline double StepWeight(int views, double rho) { return views - 1 + rho; }

// The Q step's target is (Σ_{j≠i} G_j + ρ G_i − Y_i) / w. These terms of it are the coordinator's,
// from its sum of G_j,
std::array<Term, 2> WeightsTarget(int views, double rho, const MatrixView& sum,
                                  const MatrixView& dual);
// and the view adds this multiple of its own G_i.
inline double OwnBasisFactor(int views, double rho) { return (rho - 1) / StepWeight(views, rho); }
// The G step's, Σ_{j≠i} P_j + ρ P_i + Y_i, from its sum of P_j. It is divided by ρ to keep its
// squares within float32.
std::array<Term, 3> ProcrustesTarget(double rho, const MatrixView& sum, const MatrixView& scores,
                                     const MatrixView& dual);

// Sets `captured` and `objective` from ‖Σ P_i‖², Σ ‖P_i‖² and the views' penalties.
void ScoreSweep(double squared_sum, double own_squares, const std::vector<WeightsReport>& reports,
                SweepResult& result);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_SOLVER_COUPLING_H_
