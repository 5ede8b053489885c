#include "core/data/row_patterns.h"

#include <xxhash.h>

#include <algorithm>
#include <cmath>

#include <absl/container/flat_hash_map.h>

#include "core/data/packed.h"

namespace sumcor {
namespace {

std::uint64_t HashOfRow(const RowReader& row) {
  return XXH3_64bits_withSeed(row.columns.data(), row.columns.size_bytes(),
                              XXH3_64bits(row.values.data(), row.values.size_bytes()));
}

// A few ratings or rare events repeat by chance.
bool IsTelling(std::span<const double> values) {
  constexpr int kForFraction = 4;
  constexpr int kEnough = 12;

  int told = 0;
  for (std::size_t at = 0; at < values.size() && told < kEnough; ++at) {
    if (std::abs(values[at]) > 0) told += values[at] > std::floor(values[at]) ? kForFraction : 1;
  }
  return told >= kEnough;
}

RowList FindRepeats(const View& view) {
  constexpr std::int64_t kMostRows = 5000;
  constexpr std::int64_t kMostValues = 2'000'000;
  constexpr std::int64_t kFewestRows = 500;
  RowReader row(view);
  absl::flat_hash_map<std::uint64_t, std::int64_t> firsts;
  RowList repeats;
  for (std::int64_t r = 0, read = 0;
       r < std::min(view.rows(), read < kMostValues ? kMostRows : kFewestRows); ++r) {
    row.Read(r);
    read += std::ssize(row.values);
    if (!IsTelling(row.values)) continue;
    const auto [first, is_new] = firsts.emplace(HashOfRow(row), r);
    if (!is_new) repeats.insert(repeats.end(), {first->second, r});
  }
  return repeats;
}

// Each row votes on whether the next one is nearer than one a little further on. In a file that is
// only sorted by class, both are as near.
bool HasAlikeNeighbours(const DenseMatrix& data) {
  constexpr std::int64_t kFurther = 4;
  constexpr std::int64_t kMostVotes = 1000;
  constexpr std::int64_t kMostColumns = 64;
  constexpr double kLeastLead = 0.16;
  constexpr double kClearLead = 2.3;  // Standard errors.
  const std::int64_t rows = data.rows - kFurther;
  const std::int64_t voters = std::min(rows, kMostVotes);
  const std::int64_t columns = std::min(data.cols, kMostColumns);
  const auto sign = [](double x) { return x > 0 ? 1 : x < 0 ? -1 : 0; };
  double lead = 0;
  double votes = 0;
  for (std::int64_t v = 0; v < voters; ++v) {
    const std::int64_t r = v * rows / voters;
    int nearer = 0;
    for (std::int64_t j = 0; j < columns; ++j) {
      const std::int64_t c = j * data.cols / columns;
      nearer += sign(std::abs(data(r + kFurther, c) - data(r, c)) -
                     std::abs(data(r + 1, c) - data(r, c)));
    }
    lead += sign(nearer);
    votes += nearer != 0 ? 1 : 0;
  }
  return lead > std::max(kLeastLead * votes, kClearLead * std::sqrt(votes));
}

}  // namespace

RowPatterns FindRowPatterns(const View& view) {
  if (view.kind() == ViewKind::kText) return {};
  const auto* dense = std::get_if<DenseMatrix>(&view.data);
  return {FindRepeats(view), dense != nullptr && HasAlikeNeighbours(*dense)};
}

}  // namespace sumcor
