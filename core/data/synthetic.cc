#include "sumcor/synthetic.h"

#include <algorithm>
#include <cmath>

#include "core/base/random.h"
#include "core/data/sparse_matrix.h"
#include "core/linalg/dense_kernels.h"

namespace sumcor {
namespace {

// Standard normal values at places drawn with replacement.
std::vector<Triplet> Scatter(std::int64_t rows, std::int64_t cols, double density, Random& random) {
  std::vector<Triplet> triplets(
      std::llround(static_cast<double>(rows) * static_cast<double>(cols) * density));
  for (Triplet& entry : triplets) {
    entry = {static_cast<std::int32_t>(random.Below(rows)),
             static_cast<std::int32_t>(random.Below(cols)), random.Normal()};
  }
  return triplets;
}

double Norm(const std::vector<Triplet>& triplets) {
  double squares = 0;
  for (const Triplet& entry : triplets) squares += entry.value * entry.value;
  return std::sqrt(squares);
}

}  // namespace

SparseMatrix SyntheticView(const SyntheticOptions& options, int view) {
  constexpr double kNoiseDeviation = 0.1;
  constexpr double kNoiseDensity = 0.1;  // Of the view's.
  const auto [rows, features, density, outliers, seed] = options;
  // Each entry of S A is a sum of `features` products, of which about `density` are nonzero.
  const double factor_density = std::sqrt(density / static_cast<double>(features));
  Random shared(seed);
  Random own(seed, view + 1);
  const SparseMatrix mixing =
      FromTriplets(features, features, Scatter(features, features, factor_density, own));
  std::vector<Triplet> triplets;
  for (const Triplet& factor : Scatter(rows, features, factor_density, shared)) {
    for (std::int64_t at = mixing.row_starts[factor.col]; at < mixing.row_starts[factor.col + 1];
         ++at) {
      triplets.push_back({factor.row, mixing.columns[at], factor.value * mixing.values[at]});
    }
  }
  if (outliers) {
    const std::vector<Triplet> outlying = Scatter(rows, features, density, own);
    const double energy = Norm(triplets) / Norm(outlying);
    for (const auto& [row, col, value] : outlying)
      triplets.push_back({row, col + static_cast<std::int32_t>(features), energy * value});
    for (const auto& [row, col, value] :
         Scatter(rows, 2 * features, kNoiseDensity * density, own)) {
      triplets.push_back({row, col, kNoiseDeviation * value});
    }
  }
  for (Triplet& entry : triplets) entry.value *= std::sqrt(static_cast<double>(rows));
  return WithoutRepeats(FromTriplets(rows, outliers ? 2 * features : features, triplets));
}

OutlierMetrics MeasureOutliers(const std::vector<SparseMatrix>& views,
                               const std::vector<DenseMatrix>& weights) {
  const std::int64_t components = weights[0].cols;
  const Matrix sum(views[0].rows, components);
  double own_squares = 0;
  OutlierMetrics metrics;
  for (std::size_t i = 0; i < views.size(); ++i) {
    const SparseMatrix& x = views[i];
    const Matrix signal = Matrix::Like(sum);
    for (std::int64_t r = 0; r < x.rows; ++r) {
      for (std::int64_t at = x.row_starts[r]; at < x.row_starts[r + 1]; ++at) {
        for (std::int64_t k = 0; x.columns[at] < x.cols / 2 && k < components; ++k) {
          signal.at(r, k) += x.values[at] * weights[i](x.columns[at], k);
        }
      }
    }
    own_squares += Dot(signal, signal);
    Combine(sum, {{1, sum}, {1, signal}});
    const Matrix all = ToMatrix(weights[i]);
    const MatrixView outlying = all.Rows(x.cols / 2, x.cols);
    metrics.metric2 += std::sqrt(Dot(outlying, outlying));
  }
  const auto count = static_cast<double>(views.size());
  metrics.metric1 = 100 * (Dot(sum, sum) - own_squares) /
                    static_cast<double>(sum.rows() * components) / (count * (count - 1));
  return metrics;
}

}  // namespace sumcor
