#include "worker/matrix/sketch.h"

#include <algorithm>
#include <cmath>

#include "core/linalg/matrix_ops.h"
#include "core/linalg/symmetric_eigen.h"

namespace sumcor {
namespace {

// Of every `step`-th column.
Sketch Mix(ThreadPool& pool, DataMatrix& matrix, std::int64_t width, std::int64_t step,
           std::uint64_t seed) {
  constexpr double kSize = 1e-5;
  const Columns& columns = matrix.columns();
  Sketch sketch{Matrix::Random((columns.size() + step - 1) / step, width, matrix.precision(), seed),
                {matrix.rows(), width, matrix.precision()},
                0,
                step};
  std::vector<double> factors(sketch.weights.rows());
  for (std::size_t i = 0; i < factors.size(); ++i)
    factors[i] = kSize / std::sqrt(columns.squared_norms[i * step]);
  ScaleRows(sketch.weights, factors);
  matrix.Multiply(pool, sketch.AllWeights(columns.size()), sketch.scores);
  return sketch;
}

}  // namespace

Matrix Sketch::AllWeights(std::int64_t columns) const {
  std::vector<std::int64_t> places(weights.rows());
  for (std::int64_t i = 0; i < weights.rows(); ++i) places[i] = i * step;
  return PlaceRows(weights, places, columns);
}

std::int64_t RankWithin(ThreadPool& pool, const MatrixView& gram, std::int64_t most,
                        double least_share) {
  const Matrix probes = Matrix::Random(gram.rows(), 2 * most + 8, Precision::kDouble, 1);
  return std::min(
      most, Decompose(CrossProduct(pool, probes, Product(pool, gram, probes))).Rank(least_share));
}

Sketch SketchOf(ThreadPool& pool, DataMatrix& matrix, std::int64_t width, std::uint64_t seed) {
  // With fewer columns, a start from the sketch would favour the few directions that they span.
  constexpr std::int64_t kLongestStep = 16;
  const std::int64_t most = std::min({width, matrix.columns().size(), matrix.rows()});
  if (most == 0) return {};
  if (matrix.streamed() && RankWithin(pool, matrix.RowProducts(pool), most, 1e-5) == most)
    return {{}, {}, most};
  const std::int64_t step =
      std::clamp<std::int64_t>(matrix.columns().size() / (4 * most + 64), 1, kLongestStep);
  Sketch sketch = Mix(pool, matrix, most, step, seed);
  sketch.rank = Decompose(Gram(pool, sketch.scores)).Rank(1e-5);
  if (sketch.rank == most) return sketch;
  const Matrix wider = Cast(Mix(pool, matrix, 2 * most + 8, 1, seed).scores, Precision::kDouble);
  sketch.rank = std::min(
      most,
      Decompose(Gram(pool, wider)).Rank(matrix.precision() == Precision::kFloat ? 1e-11 : 1e-12));
  return sketch;
}

bool StartsFromSketch(const FitOptions& options, Precision precision) {
  return precision == Precision::kFloat && options.solver == Solver::kPdd &&
         (options.init == Init::kAuto || options.init == Init::kMaxVar);
}

}  // namespace sumcor
