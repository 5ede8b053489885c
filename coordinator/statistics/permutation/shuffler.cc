#include "coordinator/statistics/permutation/shuffler.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <tuple>

#include "core/base/tuning.h"
#include "core/linalg/matrix_ops.h"
#include "core/linalg/pivoted_cholesky.h"
#include "core/linalg/polar.h"

namespace sumcor {
namespace {

// The rows, shortest first. Those that differ only by rounding keep their order.
RowList ByLength(const MatrixView& rows) {
  const std::vector<double> squares = RowSquares(rows);
  const std::vector<float> lengths(squares.begin(), squares.end());
  RowList order(rows.rows());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](auto a, auto b) { return lengths[a] < lengths[b]; });
  return order;
}

}  // namespace

void ReflectGroups(const RowList& starts, const MatrixView& rows) {
  const Matrix overlap(1, rows.cols());
  for (std::size_t group = 0; std::ssize(starts) <= rows.rows() && group + 1 < starts.size();
       ++group) {
    const MatrixView own = rows.Rows(starts[group], starts[group + 1]);
    if (own.rows() == 1) continue;
    const double share = 1 / std::sqrt(static_cast<double>(own.rows()));
    const MatrixView first = own.Rows(0, 1);
    SetZero(overlap);
    AddColumnSums(own, overlap.row<double>(0));
    Combine(overlap, {{share / (1 - share), overlap}, {-1 / (1 - share), first}});
    Combine(own, {{1, own}, {-share, overlap}});
    Combine(first, {{1, first}, {1, overlap}});
  }
}

Shuffler::Shuffler(ThreadPool& pool, const MatrixView& nuisance, RowList starts,
                   std::vector<double> weights)
    : starts_(std::move(starts)), weights_(std::move(weights)), kept_(nuisance.rows(), 1) {
  const Matrix turned = Clone(nuisance);
  ScaleColumnsToOne(pool, turned, 0);
  ReflectGroups(starts_, turned);
  ScaleRows(turned, weights_);
  RowList contrasts;
  for (std::size_t group = 0; group + 1 < starts_.size(); ++group) {
    for (std::int64_t r = starts_[group] + 1; r < starts_[group + 1]; ++r) contrasts.push_back(r);
  }
  SetAside(pool, turned, {starts_.begin(), starts_.end() - 1});
  if (!contrasts.empty()) SetAside(pool, turned, contrasts);
}

// With N an orthonormal basis of the nuisance and E the unit vectors of the rows that it takes up,
// the mirror N + E W takes N to −E W. The polar factor W of Eᵀ N moves the other rows least.
void Shuffler::SetAside(ThreadPool& pool, const MatrixView& nuisance, const RowList& chosen) {
  const Matrix part = PickRows(nuisance, chosen);
  ScaleColumnsToOne(pool, part, 1e-16);
  const Matrix root = InverseRoot(pool, Gram(pool, part), 0, true);
  if (root.rows() == 0) return;
  if (root.rows() >= part.rows()) {
    for (const std::int64_t row : chosen) kept_[row] = 0;
    return;
  }
  const Matrix basis = Product(pool, part, Transposed(root));
  Orthonormalize(pool, basis);
  RowList taken = ByLength(basis);
  taken.erase(taken.begin(), taken.end() - basis.cols());
  const Matrix polar = PickRows(basis, taken);
  Orthonormalize(pool, polar);
  Combine(basis, {{1, basis}, {1, PlaceRows(polar, taken, basis.rows())}});
  Orthonormalize(pool, basis);
  mirrors_.push_back(PlaceRows(basis, chosen, nuisance.rows()));
  for (const std::int64_t row : taken) kept_[chosen[row]] = 0;
}

Matrix Shuffler::Adopt(const MatrixView& view, const std::vector<std::uint64_t>& gaps) {
  Matrix rows = Clone(view);
  ReflectGroups(starts_, rows);
  ScaleRows(rows, weights_);
  ReflectNuisance(rows);
  ScaleRows(rows, kept_);

  std::map<std::tuple<std::int64_t, std::uint64_t, std::int64_t>, RowList> kinds;
  for (std::int64_t group = 0; group + 1 < std::ssize(starts_); ++group) {
    const std::int64_t first = starts_[group];
    const std::int64_t last = starts_[group + 1];
    const bool whole = std::count(kept_.begin() + first, kept_.begin() + last, 0) == 0;
    const std::uint64_t pattern =
        gaps.empty() ? 0
                     : std::accumulate(gaps.begin() + first, gaps.begin() + last, std::uint64_t{0});
    kinds[{last - first, pattern, whole ? -1 : group}].push_back(group);
  }
  kinds_.clear();
  for (auto& [key, groups] : kinds) kinds_.push_back(std::move(groups));
  filled_ = std::any_of(gaps.begin(), gaps.end(), [](std::uint64_t gap) { return gap != 0; });
  return rows;
}

// The mirrors have different rows, so their order does not matter.
void Shuffler::ReflectNuisance(const MatrixView& rows) const {
  for (const Matrix& mirror : mirrors_) {
    const Matrix overlap(mirror.cols(), rows.cols());
    Gemm(overlap, mirror, rows, {.transpose_a = true});
    Combine(overlap, {{-2, overlap}});
    Gemm(rows, mirror, overlap, {.accumulate = true});
  }
}

void Shuffler::IntoBasis(const MatrixView& rows) const {
  ReflectGroups(starts_, rows);
  ReflectNuisance(rows);
}

void Shuffler::OutOfBasis(const MatrixView& rows) const {
  ReflectNuisance(rows);
  ReflectGroups(starts_, rows);
}

void Shuffler::Unweigh(const MatrixView& rows) const {
  std::vector<double> inverses = weights_;
  for (double& weight : inverses) weight = 1 / weight;
  ReflectGroups(starts_, rows);
  ScaleRows(rows, inverses);
  ReflectGroups(starts_, rows);
}

std::vector<std::int32_t> Shuffler::Draw(Random& random) const {
  std::vector<std::int32_t> places(kept_.size());
  for (const RowList& groups : kinds_) {
    const bool flips = grouped() || (filled_ && std::ssize(groups) < tuning::kRowsToExchange);
    const RowList order = random.Permutation(std::ssize(groups));
    for (std::size_t at = 0; at < groups.size(); ++at) {
      const bool flipped = flips && random.Below(2) == 1;
      auto place = static_cast<std::int32_t>(starts_[groups[order[at]]]);
      for (std::int64_t r = starts_[groups[at]]; r < starts_[groups[at] + 1]; ++r, ++place)
        places[r] = flipped ? ~place : place;
    }
  }
  return places;
}

}  // namespace sumcor
