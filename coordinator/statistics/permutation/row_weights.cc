#include "coordinator/statistics/permutation/row_weights.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "coordinator/statistics/permutation/shuffler.h"
#include "coordinator/statistics/permutation/statistic.h"
#include "core/base/tuning.h"
#include "core/linalg/matrix_ops.h"
#include "core/linalg/pivoted_cholesky.h"

namespace sumcor {
namespace {

// A group's mean has the variance σ² + size · τ². `free` is the share of each row that is left.
std::vector<double> WeighGroups(const std::vector<double>& squares, const std::vector<double>& free,
                                const RowList& starts) {
  double of_means = 0;
  double means = 0;
  double sizes = 0;
  for (std::size_t g = 0; g + 1 < starts.size(); ++g) {
    of_means += squares[starts[g]];
    means += free[starts[g]];
    sizes += free[starts[g]] * static_cast<double>(starts[g + 1] - starts[g]);
  }
  std::vector<double> weights(squares.size(), 1);
  const double contrasts = std::accumulate(free.begin(), free.end(), 0.0) - means;
  if (contrasts < 0.5 || means < 0.5) return weights;
  const double within =
      (std::accumulate(squares.begin(), squares.end(), 0.0) - of_means) / contrasts;
  const double between = (of_means - within * means) / sizes;
  for (std::size_t g = 0; between > 0 && g + 1 < starts.size(); ++g)
    weights[starts[g]] = std::sqrt(
        of_means / means / (within + between * static_cast<double>(starts[g + 1] - starts[g])));
  return weights;
}

// A row's size is its Mahalanobis length among the others, which a few strong factors do not sway.
std::vector<double> WeighRows(std::vector<double> leverages, const std::vector<double>& free) {
  for (std::size_t r = 0; r < free.size(); ++r)
    leverages[r] /= std::max(free[r] - leverages[r], 1e-6);
  std::vector<double> weights = leverages;
  std::nth_element(weights.begin(), weights.begin() + std::ssize(weights) / 2, weights.end());
  const double median = weights[weights.size() / 2];
  for (std::size_t r = 0; r < free.size(); ++r) {
    weights[r] =
        median > 0 && free[r] > 1e-3
            ? std::min(tuning::kLargestRowWeight, std::sqrt(median / (leverages[r] + 1e-300)))
            : 1;
  }
  return weights;
}

}  // namespace

std::vector<double> EvenWeights(ThreadPool& pool, const MatrixView& view,
                                const MatrixView& nuisance, const RowList& starts,
                                double variance) {
  const bool grouped = std::ssize(starts) <= view.rows();
  if (!grouped && view.cols() < tuning::kWidthToWeigh) return std::vector<double>(view.rows(), 1);
  const Matrix turned = Clone(nuisance);
  ScaleColumnsToOne(pool, turned, 0);
  ReflectGroups(starts, turned);
  const Matrix basis =
      Product(pool, turned, Transposed(InverseRoot(pool, Gram(pool, turned), 0, true)));
  const Matrix rest = Clone(view);
  ReflectGroups(starts, rest);
  const Matrix overlap = CrossProduct(pool, basis, rest);
  Combine(overlap, {{-1, overlap}});
  AddProduct(pool, rest, basis, overlap);
  std::vector<double> free = RowSquares(basis);
  for (double& share : free) share = std::max(0.0, 1 - share);
  return grouped ? WeighGroups(RowSquares(rest), free, starts)
                 : WeighRows(RowSquares(SmootherFactor(pool, rest, variance)), free);
}

}  // namespace sumcor
