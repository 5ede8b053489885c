#include "worker/matrix/low_rank.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "worker/matrix/nuisance.h"

namespace sumcor {
namespace {

DenseMatrix EffectsOf(const Nuisance& nuisance, const MatrixView& coordinates,
                      const std::vector<std::int32_t>& slots, const Columns& columns) {
  std::vector<std::int32_t> listed = columns.source;
  for (const Duplicate& duplicate : columns.duplicates) listed.push_back(duplicate.source);
  for (const Unused& unused : columns.unused) listed.push_back(unused.source);
  const Buffer<double> effects(listed.size() * nuisance.covariates);
  for (std::size_t j = 0; j < listed.size(); ++j) {
    for (std::int64_t t = 0; slots[listed[j]] >= 0 && t < nuisance.rank; ++t) {
      const double coordinate = coordinates(slots[listed[j]], t) - nuisance.offset_coordinates[t];
      for (std::int64_t z = 0; z < nuisance.covariates; ++z)
        effects[j * nuisance.covariates + z] += coordinate * nuisance.to_effects(t, z);
    }
  }
  return {std::ssize(listed), nuisance.covariates, effects.Share()};
}

}  // namespace

Matrix LowRankPart::Signed(Matrix coordinates) const {
  const MatrixView rows = coordinates.Rows(0, subtracted);
  Combine(rows, {{-1, rows}});
  return coordinates;
}

void LowRankPart::AddToProduct(ThreadPool& pool, const MatrixView& weights,
                               const MatrixView& scores) const {
  if (!empty()) AddProduct(pool, scores, basis, Signed(CrossProduct(pool, loads, weights)));
}

void LowRankPart::AddToTransposedProduct(ThreadPool& pool, const MatrixView& thin,
                                         const MatrixView& out) const {
  if (!empty()) AddProduct(pool, out, loads, Signed(CrossProduct(pool, basis, thin)));
}

void LowRankPart::AddToGram(ThreadPool& pool, const MatrixView& gram) const {
  if (!empty()) AddProduct(pool, gram, loads, Signed(Transposed(loads)));
}

Adjusted Adjust(const View& raw, const Preprocessing& preprocessing, double least_share,
                Columns& columns) {
  const auto coordinates_of = [&](const std::vector<std::int32_t>& slots, std::int64_t count) {
    return CoordinatesOf(raw, preprocessing.nuisance->basis, slots, count);
  };
  return Adjust(raw.rows(), raw.cols(), coordinates_of, preprocessing, least_share, columns);
}

Adjusted Adjust(
    std::int64_t raw_rows, std::int64_t raw_cols,
    absl::FunctionRef<Matrix(const std::vector<std::int32_t>& slots, std::int64_t count)>
        coordinates_of,
    const Preprocessing& preprocessing, double least_share, Columns& columns) {
  const Nuisance& nuisance = *preprocessing.nuisance;
  const std::int64_t width = nuisance.basis.cols();
  const bool has_offsets = width > nuisance.rank;
  const double offset = has_offsets ? nuisance.offset_coordinates.back() : 0;
  const auto rows = static_cast<double>(raw_rows);

  std::vector<std::int32_t> slots(raw_cols, -1);
  std::int32_t count = 0;
  for (const std::int32_t c : columns.source) slots[c] = count++;
  for (const Duplicate& duplicate : columns.duplicates) slots[duplicate.source] = count++;
  Matrix coordinates = coordinates_of(slots, count);

  const Columns before = std::exchange(columns, {});
  columns.unused = before.unused;
  Adjusted adjusted;
  std::vector<std::int32_t> now(before.size(), -1);
  for (std::int32_t j = 0; j < before.size(); ++j) {
    const double variance = before.squared_norms[j] / (before.scales[j] * before.scales[j]);
    double lost = has_offsets ? offset * (2 * coordinates(j, nuisance.rank) - offset) : 0;
    for (std::int64_t t = 0; t < nuisance.rank; ++t) lost += coordinates(j, t) * coordinates(j, t);
    const double left = variance - lost / rows;
    if (!(left > least_share * variance) || Columns::IsConstant(before.means[j], left)) {
      columns.unused.push_back({before.source[j], before.means[j]});
      continue;
    }
    now[j] = static_cast<std::int32_t>(columns.size());
    columns.Add(before.source[j], before.means[j], left, preprocessing);
    adjusted.places.push_back(j);
    adjusted.factors.push_back(columns.scales.back() / before.scales[j]);
  }
  for (const auto& [representative, source, mean, scale] : before.duplicates) {
    const std::int32_t j = now[representative];
    j < 0 ? columns.unused.push_back({source, mean})
          : columns.duplicates.push_back({j, source, mean, scale * adjusted.factors[j]});
  }
  columns.effects = EffectsOf(nuisance, coordinates, slots, columns);
  if (width == 0) return adjusted;

  LowRankPart& part = adjusted.part;
  // Most often the coordinates need only be scaled, and a copy would raise the fit's peak memory.
  if (!has_offsets && count == columns.size()) {
    for (std::int64_t j = 0; j < count; ++j) {
      for (std::int64_t t = 0; t < width; ++t)
        coordinates.at(j, t) = coordinates.at(j, t) * columns.scales[j] / std::sqrt(rows);
    }
    part = {Clone(nuisance.basis), std::move(coordinates), width};
    return adjusted;
  }
  part = {Matrix(raw_rows, width + (has_offsets ? 1 : 0)),
          Matrix(columns.size(), width + (has_offsets ? 1 : 0)), width};
  for (std::int64_t t = 0; t < part.basis.cols(); ++t) {
    const std::int64_t from = std::min(t, width - 1);
    for (std::int64_t r = 0; r < raw_rows; ++r) part.basis.at(r, t) = nuisance.basis(r, from);
    for (std::int64_t j = 0; j < columns.size(); ++j) {
      part.loads.at(j, t) = (coordinates(adjusted.places[j], from) - (t == width ? offset : 0)) *
                            columns.scales[j] / std::sqrt(rows);
    }
  }
  return adjusted;
}

}  // namespace sumcor
