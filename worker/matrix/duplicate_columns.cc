#include "worker/matrix/duplicate_columns.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/base/random.h"

namespace sumcor {
namespace {

constexpr double kSame = 1e-10;

using Signature = std::array<double, 2>;

// `for_row(r, visit)` calls visit(column, value) for the stored values of row r.
template <typename ForRow>
void Merge(std::int64_t rows, std::int64_t features, ForRow for_row, Columns& columns) {
  std::vector<Signature> products(features);
  Signature totals{};
  Random random(0);
  for (std::int64_t r = 0; r < rows; ++r) {
    const Signature probe = {random.Uniform() - 0.5, random.Uniform() - 0.5};
    for_row(r, [&](std::int64_t c, double value) {
      products[c] = {products[c][0] + probe[0] * value, products[c][1] + probe[1] * value};
    });
    totals = {totals[0] + probe[0], totals[1] + probe[1]};
  }
  std::vector<Signature> signatures(columns.size());
  std::vector<double> signs(columns.size());
  for (std::int64_t j = 0; j < columns.size(); ++j) {
    const auto part = [&](int p) {
      return (products[columns.source[j]][p] - columns.means[j] * totals[p]) * columns.scales[j];
    };
    signs[j] = std::copysign(1.0, part(0));
    signatures[j] = {signs[j] * part(0), signs[j] * part(1)};
  }

  std::vector<std::pair<double, std::int32_t>> order(columns.size());
  for (std::int32_t j = 0; j < columns.size(); ++j) order[j] = {signatures[j][0], j};
  std::sort(order.begin(), order.end());
  std::vector<std::int32_t> representatives(columns.size());
  for (std::size_t at = 0, first = 0; at < order.size(); ++at) {
    const Signature& a = signatures[order[first].second];
    const Signature& b = signatures[order[at].second];
    if (std::hypot(a[0] - b[0], a[1] - b[1]) > kSame * std::hypot(a[0], a[1])) first = at;
    representatives[order[at].second] = order[first].second;
  }

  Columns kept;
  kept.unused = std::move(columns.unused);
  std::vector<std::int32_t> places(columns.size());
  std::int32_t count = 0;
  for (std::int32_t j = 0; j < columns.size(); ++j) {
    if (representatives[j] == j) places[j] = count++;
  }
  kept.Resize(count);
  kept.duplicates.reserve(columns.size() - count);
  for (std::int32_t j = 0; j < columns.size(); ++j) {
    if (representatives[j] != j) continue;
    kept.source[places[j]] = columns.source[j];
    for (const auto values : {&Columns::means, &Columns::scales, &Columns::squared_norms})
      (kept.*values)[places[j]] = (columns.*values)[j];
  }
  for (std::int32_t j = 0; j < columns.size(); ++j) {
    const std::int32_t representative = representatives[j];
    if (representative != j)
      kept.duplicates.push_back({places[representative], columns.source[j], columns.means[j],
                                 signs[j] * signs[representative] * columns.scales[j]});
  }
  columns = std::move(kept);
}

}  // namespace

void MergeDuplicates(const DenseMatrix& raw, Columns& columns) {
  Merge(
      raw.rows, raw.cols,
      [&](std::int64_t r, auto visit) {
        for (std::int64_t c = 0; c < raw.cols; ++c) visit(c, raw(r, c));
      },
      columns);
}

void MergeDuplicates(const SparseMatrix& raw, Columns& columns) {
  Merge(
      raw.rows, raw.cols,
      [&](std::int64_t r, auto visit) {
        for (std::int64_t at = raw.row_starts[r]; at < raw.row_starts[r + 1]; ++at)
          visit(raw.columns[at], raw.values[at]);
      },
      columns);
}

}  // namespace sumcor
