#include "coordinator/statistics/permutation/row_weights.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "coordinator/statistics/permutation/shuffler.h"
#include "coordinator/statistics/permutation/statistic.h"
#include "core/base/tuning.h"
#include "core/linalg/large_product.h"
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

// Takes the nuisance out of `rows`, and gives the share of each row that is left.
std::vector<double> TakeOutNuisance(ThreadPool& pool, const MatrixView& nuisance,
                                    const MatrixView& rows) {
  ScaleColumnsToOne(pool, nuisance, 0);
  const Matrix basis =
      Product(pool, nuisance, Transposed(InverseRoot(pool, Gram(pool, nuisance), 0, true)));
  SubtractProduct(pool, rows, basis, CrossProduct(pool, basis, rows));
  std::vector<double> free = RowSquares(basis);
  for (double& share : free) share = std::max(0.0, 1 - share);
  return free;
}

// A row's size is its Mahalanobis length among the others, which a few strong factors do not sway.
void Reweigh(ThreadPool& pool, const MatrixView& factor, const std::vector<double>& free,
             std::vector<double>& weights) {
  std::vector<double> lengths = RowSquares(factor);
  const Matrix gram = LargeGram(pool, factor);
  const double width = std::max(1.0, std::pow(Trace(gram), 2) / (Dot(gram, gram) + 1e-300));
  for (std::size_t r = 0; r < free.size(); ++r)
    lengths[r] /= std::max(free[r] - lengths[r], 1e-6) * weights[r] * weights[r];
  std::vector<double> sorted = lengths;
  std::nth_element(sorted.begin(), sorted.begin() + std::ssize(sorted) / 2, sorted.end());
  const double median = sorted[sorted.size() / 2];
  // Plenty of rows can show that their lengths vary no more than normal noise makes them.
  const auto rows = static_cast<double>(lengths.size());
  const double total = std::reduce(lengths.begin(), lengths.end());
  const double spread =
      rows * std::inner_product(lengths.begin(), lengths.end(), lengths.begin(), 0.0) /
          (total * total + 1e-300) -
      1;
  const double evidence =
      std::min(1.0, std::max(spread * width / 2 - 1, tuning::kPlentyOfRows * width / rows));
  const double doubt = tuning::kDoubtOfRowLength / std::pow(width * evidence, 2);
  for (std::size_t r = 0; r < free.size(); ++r) {
    const double length = median > 1e-12 && free[r] > 1e-3 ? lengths[r] / median : 1;
    weights[r] = std::sqrt((1 + doubt) / std::max(length + doubt, tuning::kLeastRowLength));
  }
}

}  // namespace

EvenedRows EvenRows(ThreadPool& pool, const MatrixView& view, const MatrixView& nuisance,
                    double variance) {
  const Matrix root = NoWiderThanTall(pool, view);
  EvenedRows evened{Matrix::Like(root), std::vector<double>(view.rows(), 1)};
  const Matrix weighted = Matrix::Like(nuisance);

  double total = 0;
  for (int round = 0;; ++round) {
    const bool last = round == tuning::kWeighingRounds;
    if (last) evened.rows = Matrix::Like(view);
    ScaleRows(evened.rows, last ? view : root, evened.weights);
    ScaleRows(weighted, nuisance, evened.weights);
    const std::vector<double> free = TakeOutNuisance(pool, weighted, evened.rows);
    // The ridges are in the view's own units.
    const double squares = Dot(evened.rows, evened.rows);
    if (round == 0) total = squares;
    const double scale = squares > 0 ? std::sqrt(total / squares) : 1;
    Combine(evened.rows, {{scale, evened.rows}});
    for (double& weight : evened.weights) weight *= scale;
    if (last) return evened;
    Reweigh(pool, SmootherFactor(pool, evened.rows, variance), free, evened.weights);
  }
}

std::vector<double> EvenGroups(ThreadPool& pool, const MatrixView& view, const MatrixView& nuisance,
                               double variance, const RowList& starts, EvenedRows& evened) {
  std::vector<double> weights(view.rows(), 1);
  if (std::ssize(starts) > view.rows()) return weights;
  // A row's length says little of its group's: the covariates take more of a large group than the
  // row's own leverage shows.
  for (std::size_t g = 0; g + 1 < starts.size(); ++g) {
    const std::span own(evened.weights.begin() + starts[g], evened.weights.begin() + starts[g + 1]);
    double logarithms = 0;
    for (const double weight : own) logarithms += std::log(weight);
    for (double& weight : own) weight /= std::exp(logarithms / static_cast<double>(own.size()));
  }
  ScaleRows(evened.rows, view, evened.weights);
  ScaleRows(nuisance, evened.weights);

  const Matrix turned = Clone(nuisance);
  ReflectGroups(starts, turned);
  const Matrix rest = Clone(evened.rows);
  ReflectGroups(starts, rest);
  const RowList firsts(starts.begin(), starts.end() - 1);
  const Matrix means = PickRows(rest, firsts);
  const Matrix their_nuisance = PickRows(turned, firsts);
  const std::vector<double> free = TakeOutNuisance(pool, turned, rest);
  weights = WeighGroups(RowSquares(rest), free, starts);

  // A change of sign is blind to a group's spread, until the basis without the nuisance mixes the
  // groups. A constant hardly does.
  if (nuisance.cols() == 1) return weights;
  std::vector<double> by_size(firsts.size());
  for (std::size_t g = 0; g < firsts.size(); ++g) by_size[g] = weights[firsts[g]];
  ScaleRows(means, by_size);
  ScaleRows(their_nuisance, by_size);

  const Matrix even = EvenRows(pool, means, their_nuisance, variance).rows;
  ReflectGroups(starts, evened.rows);
  for (std::int64_t g = 0; g < even.rows(); ++g)
    Combine(evened.rows.Rows(firsts[g], firsts[g] + 1), {{1 / by_size[g], even.Rows(g, g + 1)}});
  ReflectGroups(starts, evened.rows);
  return weights;
}

}  // namespace sumcor
