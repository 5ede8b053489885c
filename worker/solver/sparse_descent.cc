#include "worker/solver/sparse_descent.h"

#include <algorithm>
#include <numeric>
#include <span>

#include "core/base/interruption.h"
#include "core/linalg/matrix_ops.h"
#include "worker/matrix/component_panels.h"

namespace sumcor {
namespace {

// Float totals are folded into doubles after this many columns.
constexpr std::int64_t kColumnRun = 2048;

// T − X Q in one panel's lanes. It gets only the stored entries' share of each step, and so
// drifts by a constant in each lane.
struct Residual {
  MatrixView rows;
  const double* first_sums;
  std::vector<double> drift;
  const LowRankTotals* low_rank;  // If X has such a part, of which R gets no share either.

  template <typename T>
  std::vector<T> Sums() const {
    std::vector<T> sums(drift.size());
    for (std::size_t k = 0; k < sums.size(); ++k)
      sums[k] = static_cast<T>(first_sums[k] - static_cast<double>(rows.rows()) * drift[k]);
    return sums;
  }
};

// As DescendSparse, for a penalty with no graph. Adds to `mean_steps`, and returns the squared
// steps.
double DescendFrequent(ThreadPool& pool, const SparseColumns& x, const FrequentColumns& frequent,
                       const Penalty& penalty, const MatrixView& weights, std::int64_t first_lane,
                       const MatrixView& residual, std::span<const double> residual_sums,
                       std::span<double> mean_steps) {
  const Matrix back(frequent.size(), residual.cols(),
                    Precision::kFloat);  // First the stored entries' products with R.
  frequent.Gather(pool, residual, back);
  const Matrix gradient = Cast(back, Precision::kDouble);
  const Matrix next = Matrix::Like(gradient);
  for (std::int64_t j = 0; j < frequent.size(); ++j) {
    std::copy_n(weights.row<float>(j) + first_lane, next.cols(), next.row<double>(j));
    for (std::int64_t k = 0; k < next.cols(); ++k)
      gradient.at(j, k) -= x.means[j] * residual_sums[k];
  }
  std::vector<std::int32_t> order(frequent.size());
  std::iota(order.begin(), order.end(), 0);
  const double squared_steps = DescendDense({frequent.gram(), true, x.squared_norms}, order,
                                            penalty.strengths(), next, gradient);

  for (std::int64_t j = 0; j < frequent.size(); ++j) {
    float* row = weights.row<float>(j) + first_lane;
    for (std::int64_t k = 0; k < next.cols(); ++k) {
      const auto now = static_cast<float>(next.at(j, k));
      back.row<float>(j)[k] = std::exchange(row[k], now) - now;
      mean_steps[k] -= x.means[j] * back.row<float>(j)[k];
    }
  }
  ForBlocks(pool, residual, 0,
            [&](const Block& block) { frequent.Scatter(block, back, residual); });
  return squared_steps;
}

// The frequent columns come before the panel's first.
double Pass(ThreadPool& pool, const SparseDataMatrix& matrix, const FrequentColumns* frequent,
            Panel panel, const Penalty& penalty, const MatrixView& weights, Residual& residual) {
  double steps = panel.first == 0 ? 0
                                  : DescendFrequent(pool, matrix.stored(), *frequent, penalty,
                                                    weights, panel.first_lane, residual.rows,
                                                    residual.Sums<double>(), residual.drift);
  std::vector<float> mean_steps(residual.drift.size());
  std::vector<float> squared_steps(residual.drift.size());
  for (; panel.first < matrix.columns().size(); panel.first = panel.last) {
    ThrowIfInterrupted();
    panel.last = std::min(matrix.columns().size(), panel.first + kColumnRun);
    DescendSparse(matrix.stored(), panel, penalty.strengths(), weights, residual.rows,
                  {residual.Sums<float>().data(), mean_steps.data(), squared_steps.data(),
                   residual.low_rank});
    for (std::size_t k = 0; k < mean_steps.size(); ++k) {
      residual.drift[k] += std::exchange(mean_steps[k], 0);
      steps += std::exchange(squared_steps[k], 0);
    }
  }
  return steps;
}

}  // namespace

double DescendOnSparse(ThreadPool& pool, SparseDataMatrix& matrix, const MatrixView& target,
                       const Penalty& penalty, int passes, const MatrixView& weights,
                       const MatrixView& scores) {
  const LowRankPart& part = matrix.low_rank();
  const FrequentColumns* together =
      penalty.graph || !part.empty() ? nullptr : &matrix.FrequentFor(scores);
  const std::int64_t frequent = together == nullptr ? 0 : together->size();
  // An l21 term ties the components together.
  const Panels panels(scores, penalty.l21 > 0 ? scores.stride() : matrix.PanelVectors(frequent),
                      Contents::kAnything);
  const std::int64_t count = panels.size();
  const std::vector<double> sums =
      ForBlocks(pool, scores, scores.stride(), [&](const Block& block) {
        for (std::int64_t p = 0; p < count; ++p) {
          SubtractIntoPanel(block(panels[p]), block(target), block(scores), panels.first_lane(p));
          AddColumnSums(block(panels[p]), block.sums() + panels.first_lane(p));
        }
      });
  std::vector<double> steps(count);
  std::vector<Matrix> offsets(count);
  pool.For(count, [&](std::int64_t p) {
    const Panel panel{frequent, matrix.columns().size(), panels.first_lane(p), panels.last_lane(p)};
    const Matrix start = part.empty()
                             ? Matrix()
                             : Cast(CrossProduct(pool, part.basis, panels[p]), Precision::kFloat);
    Matrix moves = Matrix::Like(start);
    const LowRankTotals low_rank{part.loads, part.subtracted, start, moves};
    Residual residual{panels[p], &sums[panels.first_lane(p)],
                      std::vector<double>(panels.last_lane(p) - panels.first_lane(p)),
                      part.empty() ? nullptr : &low_rank};
    steps[p] = Pass(pool, matrix, together, panel, penalty, weights, residual);
    for (int pass = 1; pass < passes; ++pass)
      Pass(pool, matrix, together, panel, penalty, weights, residual);
    if (!part.empty()) AddProduct(pool, residual.rows, part.basis, part.Signed(std::move(moves)));
    offsets[p] = RowOf(residual.drift, 1, residual.rows);
  });
  ForBlocks(pool, scores, 0, [&](const Block& block) {
    for (std::int64_t p = 0; p < count; ++p)
      SubtractFromPanel(block(panels[p]), block(target), block(scores), panels.first_lane(p),
                        offsets[p]);
  });
  return std::accumulate(steps.begin(), steps.end(), 0.0);
}

}  // namespace sumcor
