#include "worker/solver/sparse_descent.h"

#include <algorithm>
#include <numeric>
#include <optional>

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

// One panel's share of Q. If it has a `coarse` place, a pass leaves it there.
struct PanelWeights {
  MatrixView frequent;  // The frequent columns' rows, with all lanes.
  MatrixView floats;    // All rows, likewise. Empty if `coarse` holds them.
  std::optional<CoarsePanel> coarse;
  double squares = 0;  // Of the coarse weights that the last pass made.
};

// As DescendSparse, for a penalty with no graph. Returns the squared steps.
double DescendFrequent(ThreadPool& pool, const SparseColumns& x, const FrequentColumns& frequent,
                       const Penalty& penalty, const MatrixView& weights, std::int64_t first_lane,
                       Residual& residual) {
  // First the stored entries' products with R.
  const Matrix back(frequent.size(), residual.rows.cols(), Precision::kFloat);
  frequent.Gather(pool, residual.rows, back);
  const Matrix gradient = Cast(back, Precision::kDouble);
  const Matrix next = Matrix::Like(gradient);
  const std::vector<double> sums = residual.Sums<double>();
  for (std::int64_t j = 0; j < frequent.size(); ++j) {
    std::copy_n(weights.row<float>(j) + first_lane, next.cols(), next.row<double>(j));
    for (std::int64_t k = 0; k < next.cols(); ++k) gradient.at(j, k) -= x.means[j] * sums[k];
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
      residual.drift[k] -= x.means[j] * back.row<float>(j)[k];
    }
  }
  ForBlocks(pool, residual.rows, 0,
            [&](const Block& block) { frequent.Scatter(block, back, residual.rows); });
  return squared_steps;
}

// The frequent columns come before the panel's first.
double Pass(ThreadPool& pool, const SparseDataMatrix& matrix, const FrequentColumns* frequent,
            Panel panel, const Penalty& penalty, PanelWeights& weights, Residual& residual) {
  const SparseColumns& x = matrix.stored();
  const std::int64_t width = panel.last_lane - panel.first_lane;
  weights.squares = 0;
  double steps = panel.first == 0 ? 0
                                  : DescendFrequent(pool, x, *frequent, penalty, weights.frequent,
                                                    panel.first_lane, residual);
  std::vector<float> mean_steps(width);
  std::vector<float> squared_steps(width);
  std::vector<float> squares(width);
  for (; panel.first < matrix.columns().size(); panel.first = panel.last) {
    ThrowIfInterrupted();
    panel.last = std::min(matrix.columns().size(), panel.first + kColumnRun);
    const std::vector<float> sums = residual.Sums<float>();
    const DescentTotals totals{sums.data(), mean_steps.data(), squared_steps.data(),
                               residual.low_rank, squares.data()};
    if (!weights.coarse) {
      DescendSparse(x, panel, penalty.strengths(), weights.floats, residual.rows, totals);
    } else {
      DescendCoarsely(x, panel, penalty.ridge, weights.floats, *weights.coarse, residual.rows,
                      totals);
    }
    for (std::int64_t k = 0; k < width; ++k) {
      residual.drift[k] += std::exchange(mean_steps[k], 0);
      steps += std::exchange(squared_steps[k], 0);
      weights.squares += std::exchange(squares[k], 0);
    }
  }
  if (weights.coarse) weights.floats = {};
  return steps;
}

// `coarse` may be null.
RidgeStep DescendByPanels(ThreadPool& pool, SparseDataMatrix& matrix, const MatrixView& target,
                          const Penalty& penalty, int passes, const MatrixView& weights,
                          CoarseWeights* coarse, const MatrixView& scores) {
  const LowRankPart& part = matrix.low_rank();
  const FrequentColumns* together =
      penalty.graph || !part.empty() ? nullptr : &matrix.FrequentFor(scores);
  const std::int64_t frequent = together == nullptr ? 0 : together->size();
  // An l21 term ties the components together.
  const Panels panels(scores, penalty.l21 > 0 ? scores.stride() : matrix.PanelVectors(frequent),
                      Contents::kAnything);
  if (coarse != nullptr && !weights.empty()) {
    *coarse = CoarseWeights(weights, frequent, panels.cuts());
    if (frequent > 0) matrix.KeepFrequentByRowsOnly();
  }
  const std::vector<double> sums =
      ForBlocks(pool, scores, scores.stride(), [&](const Block& block) {
        const auto rows = panels.Rows(block.begin(), block.end());
        SubtractIntoPanels(rows, block(target), block(scores));
        for (std::int64_t p = 0; p < panels.size(); ++p)
          AddColumnSums(rows[p], block.sums() + panels.first_lane(p));
      });
  std::vector<RidgeStep> steps(panels.size());
  std::vector<double> drift(scores.stride());
  pool.For(panels.size(), [&](std::int64_t p) {
    const Panel panel{frequent, matrix.columns().size(), panels.first_lane(p), panels.last_lane(p)};
    PanelWeights own{weights, weights, std::nullopt};
    if (coarse != nullptr) own = {coarse->fine(), weights, coarse->panel(p)};
    const Matrix start = part.empty()
                             ? Matrix()
                             : Cast(CrossProduct(pool, part.basis, panels[p]), Precision::kFloat);
    Matrix moves = Matrix::Like(start);
    const LowRankTotals low_rank{part.loads, part.subtracted, start, moves};
    Residual residual{panels[p], &sums[panel.first_lane],
                      std::vector<double>(panel.last_lane - panel.first_lane),
                      part.empty() ? nullptr : &low_rank};
    steps[p].squared_steps = Pass(pool, matrix, together, panel, penalty, own, residual);
    for (int pass = 1; pass < passes; ++pass)
      Pass(pool, matrix, together, panel, penalty, own, residual);
    steps[p].squared_weights = own.squares;
    if (!part.empty()) AddProduct(pool, residual.rows, part.basis, part.Signed(std::move(moves)));
    std::ranges::copy(residual.drift, &drift[panel.first_lane]);
  });
  const Matrix offset = RowOf(drift, 1, scores);
  ForBlocks(pool, scores, 0, [&](const Block& block) {
    SubtractFromPanels(panels.Rows(block.begin(), block.end()), block(target), block(scores),
                       offset);
  });
  RidgeStep total;
  for (const RidgeStep& step : steps) {
    total.squared_steps += step.squared_steps;
    total.squared_weights += step.squared_weights;
  }
  return total;
}

}  // namespace

double DescendOnSparse(ThreadPool& pool, SparseDataMatrix& matrix, const MatrixView& target,
                       const Penalty& penalty, int passes, const MatrixView& weights,
                       const MatrixView& scores) {
  return DescendByPanels(pool, matrix, target, penalty, passes, weights, nullptr, scores)
      .squared_steps;
}

RidgeStep DescendOnSparse(ThreadPool& pool, SparseDataMatrix& matrix, const MatrixView& target,
                          double ridge, int passes, const MatrixView& weights,
                          CoarseWeights& coarse, const MatrixView& scores) {
  RidgeStep step =
      DescendByPanels(pool, matrix, target, {.ridge = ridge}, passes, weights, &coarse, scores);
  step.squared_weights += Dot(coarse.fine(), coarse.fine());
  return step;
}

}  // namespace sumcor
