#include "worker/solver/panel.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/tuning.h"
#include "core/linalg/matrix_list.h"
#include "core/linalg/matrix_ops.h"
#include "worker/matrix/dense.h"
#include "worker/solver/fold_smoother.h"

namespace sumcor {
namespace {

RowList NextColumns(ThreadPool& pool, DataMatrix& matrix, const MatrixView& rest,
                    const RowList& taken, std::int64_t count) {
  // Rounding must not decide between a column and its copy.
  constexpr double kDigits = 1e10;
  std::vector<double> gains = RowSquares(matrix.TransposedTimes(pool, rest));
  RowList order(matrix.columns().size());
  std::iota(order.begin(), order.end(), 0);
  for (const std::int64_t j : order)
    gains[j] = std::round(kDigits * gains[j] / matrix.columns().squared_norms[j]);
  for (const std::int64_t j : taken) gains[j] = -1;
  const auto last = order.begin() + std::min(count, std::ssize(order));
  std::partial_sort(order.begin(), last, order.end(), [&](auto a, auto b) {
    return std::pair(-gains[a], a) < std::pair(-gains[b], b);
  });
  return {order.begin(), last};
}

}  // namespace

OwnTarget::OwnTarget(const MatrixView& target, const RowPlaces& where)
    : values(where.has_gaps() ? PickRows(target, where.places) : Clone(target)) {
  for (std::int64_t r = 0; r < values.rows(); ++r) {
    const MatrixView row = values.Rows(r, r + 1);
    std::isfinite(Dot(row, row)) ? rows.push_back(r) : SetZero(row);
  }
  Combine(values, {{1 / std::sqrt(static_cast<double>(values.rows())), values}});
}

Matrix OwnTarget::Unitless(ThreadPool& pool) const {
  Matrix scaled = Clone(values);
  ScaleColumnsToOne(pool, scaled, 0);
  return scaled;
}

Matrix UnitWeights(const DataMatrix& matrix, std::span<const std::int64_t> columns) {
  Matrix units(matrix.columns().size(), std::ssize(columns));
  for (std::int64_t c = 0; c < units.cols(); ++c) units.at(columns[c], c) = 1;
  return units;
}

Matrix ColumnsOf(ThreadPool& pool, DataMatrix& matrix, const RowList& columns) {
  constexpr std::size_t kAtOnce = 40;
  Matrix picked(matrix.rows(), std::ssize(columns));
  for (std::size_t first = 0; first < columns.size(); first += kAtOnce) {
    const auto part = std::span(columns).subspan(first, std::min(kAtOnce, columns.size() - first));
    PutColumns(picked, static_cast<std::int64_t>(first),
               matrix.Times(pool, UnitWeights(matrix, part)));
  }
  return picked;
}

RowList BestColumns(ThreadPool& pool, DataMatrix& matrix, const OwnTarget& target,
                    std::int64_t count) {
  return NextColumns(pool, matrix, target.Unitless(pool), {}, count);
}

RowList PanelColumns(ThreadPool& pool, DataMatrix& matrix, const OwnTarget& target,
                     std::int64_t count, std::int64_t samples) {
  // A long panel grows by this share of itself at a time.
  constexpr std::int64_t kOneIn = 20;
  count = std::min(count, matrix.columns().size());
  const Matrix wanted = target.Unitless(pool);
  const Matrix picked(matrix.rows(), count);
  Matrix rest = Clone(wanted);
  RowList panel;
  while (true) {
    const std::int64_t size = std::ssize(panel);
    const RowList next =
        NextColumns(pool, matrix, rest, panel, std::min(count - size, 1 + size / kOneIn));
    panel.insert(panel.end(), next.begin(), next.end());
    if (std::ssize(panel) == count) return panel;
    if (target.rows.empty()) continue;
    const Matrix columns = ColumnsOf(pool, matrix, next);
    ScaleColumnsToOne(pool, columns, 0);
    PutColumns(picked, size, columns);
    const auto so_far = MakeDataMatrix(pool, FirstColumns(picked, std::ssize(panel)));
    Matrix spare;
    const Matrix fitted =
        FoldSmoother(pool, *so_far, target.rows, false, {}, spare)
            .Smooth(wanted, tuning::kPanelRidge / 2 / std::sqrt(static_cast<double>(samples)));
    Combine(fitted, {{1, wanted}, {-1, fitted}});
    rest = PlaceRows(PickRows(fitted, target.rows), target.rows, fitted.rows());
  }
}

}  // namespace sumcor
