#include "worker/solver/export_model.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/status.h"
#include "core/linalg/blocking.h"
#include "core/linalg/matrix_ops.h"
#include "core/linalg/pivoted_cholesky.h"

namespace sumcor {
namespace {

// Appends, for each duplicate, a copy of the row of the column that stood for it, and zeros for the
// unused.
Matrix ForAllListed(const Columns& columns, Matrix rows) {
  const std::int64_t more = std::ssize(columns.duplicates) + std::ssize(columns.unused);
  if (more == 0) return rows;
  Matrix all(rows.rows() + more, rows.cols(), rows.precision());
  Copy(all.Rows(0, rows.rows()), rows);
  std::int64_t next = rows.rows();
  for (const Duplicate& duplicate : columns.duplicates) {
    Copy(all.Rows(next, next + 1),
         rows.Rows(duplicate.representative, duplicate.representative + 1));
    ++next;
  }
  return all;
}

// In the file's units, in the model's order.
std::vector<double> SpreadsOf(const Columns& columns) {
  std::vector<double> spreads(columns.size());
  for (std::int64_t j = 0; j < columns.size(); ++j)
    spreads[j] = std::sqrt(columns.squared_norms[j]) / columns.scales[j];
  for (const Duplicate& duplicate : columns.duplicates)
    spreads.push_back(std::sqrt(columns.squared_norms[duplicate.representative]) /
                      std::abs(duplicate.scale));
  spreads.resize(spreads.size() + columns.unused.size());
  return spreads;
}

// For each column that varies, the root of its share of the view's variance.
std::vector<double> RootsOfShares(const ViewModel& model, const Columns& columns,
                                  bool standardized) {
  std::vector<double> roots(model.spreads.begin(), model.spreads.begin() + columns.size() +
                                                       std::ssize(columns.duplicates));
  const double largest = std::ranges::max(roots);
  double total = 0;
  for (double& root : roots) {
    root = standardized ? 1 : root / largest;
    total += root * root;
  }
  for (double& root : roots) root /= std::sqrt(total);
  return roots;
}

// For each column, Σ_j (factor_of(j) · row j)^power, where that is 2 or 3.
template <typename FactorOf>
std::vector<double> PowerSums(const MatrixView& rows, int power, FactorOf factor_of) {
  const std::int64_t run = BlockRows(rows);
  const Matrix scaled(std::min(run, rows.rows()), rows.cols(), rows.precision());
  const Matrix squares = Matrix::Like(scaled);
  std::vector<double> factors(run);
  std::vector<double> sums(rows.stride());
  for (std::int64_t first = 0; first < rows.rows(); first += run) {
    const std::int64_t count = std::min(run, rows.rows() - first);
    for (std::int64_t j = 0; j < count; ++j) factors[j] = factor_of(first + j);
    const MatrixView part = scaled.Rows(0, count);
    ScaleRows(part, rows.Rows(first, first + count), factors);
    if (power == 3) SquareEntries(squares.Rows(0, count), part);
    AddColumnDots(part, power == 3 ? squares.Rows(0, count) : part, sums.data());
  }
  sums.resize(rows.cols());
  return sums;
}

}  // namespace

void ExportWeights(const Columns& columns, Matrix weights, ViewModel& model) {
  model.columns = columns.source;
  model.means = columns.means;
  std::vector<double> factors = columns.scales;
  std::vector<double> copies(columns.duplicates.empty() ? 0 : columns.size(), 1);
  for (const Duplicate& duplicate : columns.duplicates) ++copies[duplicate.representative];
  for (std::size_t j = 0; j < copies.size(); ++j) factors[j] /= copies[j];
  for (const Duplicate& duplicate : columns.duplicates) {
    model.columns.push_back(duplicate.source);
    model.means.push_back(duplicate.mean);
    factors.push_back(duplicate.scale / copies[duplicate.representative]);
  }
  const bool extreme = std::any_of(factors.begin(), factors.end(), [](double x) {
    return std::abs(x) < 1e-20 || std::abs(x) > 1e20;
  });
  for (const auto& [source, mean] : columns.unused) {
    model.columns.push_back(source);
    model.means.push_back(mean);
    factors.push_back(0);
  }
  if (columns.effects.cols > 0) model.covariates.effects = ToMatrix(columns.effects);
  model.weights =
      ForAllListed(columns, extreme ? Cast(weights, Precision::kDouble) : std::move(weights));
  ScaleRows(model.weights, factors);
}

absl::StatusOr<Matrix> ImportWeights(const ViewModel& old, const ViewModel& now,
                                     const Columns& columns, std::int64_t components,
                                     std::vector<double>* shift) {
  ASSIGN_OR_RETURN(const std::vector<std::int64_t> rows, MatchFeatures(old, now));
  Matrix weights(columns.size(), components);
  // A word that no line has any more counts as zero, and any other lost feature as its mean.
  std::vector<double> at_mean = old.text ? InterceptOf(old) : std::vector<double>();
  at_mean.resize(components);
  const auto add = [&](std::int64_t source, double mean, std::int64_t j, double scale) {
    const std::int64_t row = rows[source];
    for (std::int64_t k = 0; row >= 0 && k < components; ++k) {
      if (j >= 0) weights.at(j, k) += old.weights(row, k) / scale;
      at_mean[k] += (mean - (old.text ? 0 : old.means[row])) * old.weights(row, k);
    }
  };
  for (std::int64_t j = 0; j < columns.size(); ++j)
    add(columns.source[j], columns.means[j], j, columns.scales[j]);
  for (const Duplicate& copy : columns.duplicates)
    add(copy.source, copy.mean, copy.representative, copy.scale);
  for (const auto& [source, mean] : columns.unused) add(source, mean, -1, 1);
  if (shift != nullptr) *shift = std::move(at_mean);
  return weights;
}

void ExportLoadings(ThreadPool& pool, DataMatrix& matrix, const MatrixView& scores,
                    ViewModel& model) {
  const Columns& columns = matrix.columns();
  Matrix products(columns.size(), scores.cols(), scores.precision());
  matrix.MultiplyTransposed(pool, scores, products);
  std::vector<double> factors = columns.squared_norms;
  for (double& factor : factors) factor = 1 / std::sqrt(factor);
  for (const Duplicate& duplicate : columns.duplicates)
    factors.push_back(std::copysign(factors[duplicate.representative], duplicate.scale));
  factors.resize(factors.size() + columns.unused.size());
  model.spreads = SpreadsOf(columns);
  model.loadings = ForAllListed(columns, std::move(products));
  ScaleRows(model.loadings, factors);
}

std::vector<double> VarianceExplained(const ViewModel& model, const Columns& columns,
                                      bool standardized) {
  const std::vector<double> roots = RootsOfShares(model, columns, standardized);
  return PowerSums(MatrixView(model.loadings).Rows(0, std::ssize(roots)), 2,
                   [&](std::int64_t j) { return roots[j]; });
}

Matrix ExplainedCovariance(ThreadPool& pool, const ViewModel& model, const Columns& columns,
                           bool standardized) {
  const std::vector<double> roots = RootsOfShares(model, columns, standardized);
  const Matrix loadings = Clone(MatrixView(model.loadings).Rows(0, std::ssize(roots)));
  ScaleRows(loadings, roots);
  return Gram(pool, loadings);
}

std::vector<double> CorrelationsWithDepth(ThreadPool& pool, const std::vector<double>& totals,
                                          const MatrixView& scores) {
  if (totals.empty()) return {};
  const Matrix curves(std::ssize(totals), 3);
  for (std::int64_t r = 0; r < curves.rows(); ++r) {
    curves.at(r, 0) = totals[r];
    curves.at(r, 1) = std::log1p(totals[r]);
    curves.at(r, 2) = curves(r, 1) * curves(r, 1);
  }
  CenterColumns(pool, curves);
  const Matrix basis =
      Product(pool, curves, Transposed(InverseRoot(pool, Gram(pool, curves), 0, true)));
  std::vector<double> correlations =
      ColumnSquares(pool, CrossProduct(pool, basis, Cast(scores, Precision::kDouble)));
  correlations.resize(scores.cols());
  for (double& correlation : correlations) correlation = std::sqrt(correlation);
  return correlations;
}

std::vector<double> ThirdMoments(const MatrixView& weights, const Columns& columns) {
  return PowerSums(weights, 3, [&](std::int64_t j) { return std::sqrt(columns.squared_norms[j]); });
}

}  // namespace sumcor
