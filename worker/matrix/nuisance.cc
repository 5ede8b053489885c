#include "worker/matrix/nuisance.h"

#include <cmath>
#include <utility>

#include "core/data/missing_values.h"
#include "core/data/stored_values.h"
#include "core/linalg/pivoted_cholesky.h"
#include "core/linalg/symmetric_eigen.h"
#include "worker/matrix/column_stats.h"

namespace sumcor {
namespace {

// A missing value, and every value of a constant column, becomes exactly zero.
Matrix CenterCovariates(ThreadPool& pool, const DenseMatrix& covariates, bool center,
                        std::vector<double>& means) {
  View filled{"", covariates};
  FillWithMeans(filled);
  const auto& values = std::get<DenseMatrix>(filled.data);
  const Columns columns = DescribeColumns(pool, values, {.center = center});
  means.assign(values.cols, 0);
  for (const auto& [column, mean] : columns.unused) means[column] = mean;
  Matrix centred(values.rows, values.cols);
  for (std::int64_t j = 0; j < columns.size(); ++j) {
    const std::int64_t c = columns.source[j];
    means[c] = columns.means[j];
    for (std::int64_t r = 0; r < values.rows; ++r) centred.at(r, c) = values(r, c) - means[c];
  }
  return centred;
}

void AddOffsetDirection(ThreadPool& pool, Nuisance& nuisance) {
  const std::int64_t rows = std::ssize(nuisance.offsets);
  const Matrix rest = ToMatrix({rows, 1, nuisance.offsets});
  if (nuisance.rank > 0) {
    const Matrix coordinates = CrossProduct(pool, nuisance.basis, rest);
    for (std::int64_t t = 0; t < nuisance.rank; ++t)
      nuisance.offset_coordinates[t] = coordinates(t, 0);
    Assign(pool, rest, {{1, rest}, {-1, Product(pool, nuisance.basis, coordinates)}});
  }
  // Offsets are logarithms, so this size is rounding in any unit.
  const double length = std::sqrt(Dot(rest, rest));
  if (length < 1e-8 * std::sqrt(static_cast<double>(rows))) return;
  Matrix basis(rows, nuisance.rank + 1);
  for (std::int64_t r = 0; r < rows; ++r) {
    for (std::int64_t t = 0; t < nuisance.rank; ++t) basis.at(r, t) = nuisance.basis(r, t);
    basis.at(r, nuisance.rank) = rest(r, 0) / length;
  }
  nuisance.basis = std::move(basis);
  nuisance.offset_coordinates.push_back(length);
}

}  // namespace

Nuisance Nuisance::Of(ThreadPool& pool, const DenseMatrix& covariates, std::vector<double> offsets,
                      bool center, CovariateEffects& fitted) {
  Nuisance nuisance;
  nuisance.center = center;
  nuisance.covariates = covariates.cols;
  nuisance.offsets = std::move(offsets);
  if (covariates.cols > 0) {
    const Matrix centred = CenterCovariates(pool, covariates, center, fitted.means);
    fitted.covariance = Gram(pool, centred);
    if (Trace(fitted.covariance) > 0) {
      nuisance.to_effects = InverseRoot(pool, fitted.covariance, 0, true);
      nuisance.rank = nuisance.to_effects.rows();
      nuisance.basis = Product(pool, centred, Transposed(nuisance.to_effects));
    }
    Combine(fitted.covariance, {{1 / static_cast<double>(covariates.rows), fitted.covariance}});
  }
  nuisance.offset_coordinates.resize(nuisance.rank);
  if (!nuisance.offsets.empty()) AddOffsetDirection(pool, nuisance);
  return nuisance;
}

Matrix CoordinatesOf(const View& raw, const MatrixView& basis,
                     const std::vector<std::int32_t>& slots, std::int64_t count) {
  Matrix coordinates(count, basis.cols());
  if (basis.cols() == 0) return coordinates;
  const Array<double>& values = ValuesOf(raw);
  ForValues(raw, [&, width = basis.cols()](std::int64_t r, std::int64_t c, std::int64_t at) {
    const double value = values[at];
    if (slots[c] < 0 || std::isnan(value)) return;
    const double* __restrict from = basis.row<double>(r);
    double* __restrict to = coordinates.row<double>(slots[c]);
    for (std::int64_t t = 0; t < width; ++t) to[t] += value * from[t];
  });
  return coordinates;
}

std::int64_t FillWithFitted(const Nuisance& nuisance, View& view) {
  Array<double>& values = ValuesOf(view);
  std::vector<std::int32_t> slots(view.cols(), -1);
  std::vector<std::vector<std::pair<std::int64_t, std::int64_t>>>
      gaps;  // Rows and places, by slot.
  ForValues(view, [&](std::int64_t r, std::int64_t c, std::int64_t at) {
    if (!std::isnan(values[at])) return;
    if (slots[c] < 0) {
      slots[c] = static_cast<std::int32_t>(gaps.size());
      gaps.emplace_back();
    }
    gaps[slots[c]].emplace_back(r, at);
  });
  if (gaps.empty()) return 0;

  const Matrix design(view.rows(), nuisance.rank + 1);  // Orthonormal, with the constant last.
  const Matrix offset_sums(1, design.cols());
  const auto row = [&](std::int64_t r) { return design.Rows(r, r + 1); };
  const auto offset = [&](std::int64_t r) {
    return nuisance.offsets.empty() ? 0 : nuisance.offsets[r];
  };
  for (std::int64_t r = 0; r < design.rows(); ++r) {
    for (std::int64_t t = 0; t < nuisance.rank; ++t) design.at(r, t) = nuisance.basis(r, t);
    if (nuisance.center)
      design.at(r, nuisance.rank) = 1 / std::sqrt(static_cast<double>(design.rows()));
    Combine(offset_sums, {{1, offset_sums}, {offset(r), row(r)}});
  }
  const Matrix coordinates = CoordinatesOf(view, design, slots, std::ssize(gaps));
  const Matrix slopes(1, design.cols());
  std::vector<double> filled(values.begin(), values.end());
  std::int64_t count = 0;
  for (std::int64_t slot = 0; slot < std::ssize(gaps); ++slot) {
    // The normal equations of the observed rows are those of all rows, less the missing ones'.
    const MatrixView right = coordinates.Rows(slot, slot + 1);
    const Matrix lost = Matrix(design.cols(), design.cols());
    Combine(right, {{1, right}, {-1, offset_sums}});
    for (const auto& [r, at] : gaps[slot]) {
      Gemm(lost, row(r), row(r), {.transpose_a = true, .accumulate = true});
      Combine(right, {{1, right}, {offset(r), row(r)}});
    }
    Gemm(slopes, right,
         Decompose(lost).Apply([](double x) { return x < 1 - 1e-9 ? 1 / (1 - x) : 0; }));
    for (const auto& [r, at] : gaps[slot]) filled[at] = Dot(row(r), slopes) + offset(r);
    count += std::ssize(gaps[slot]);
  }
  values = std::move(filled);
  return count;
}

}  // namespace sumcor
