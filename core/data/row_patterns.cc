#include "core/data/row_patterns.h"

#include <xxhash.h>

#include <algorithm>
#include <cmath>

#include <absl/container/flat_hash_map.h>

#include "core/data/stored_values.h"

namespace sumcor {
namespace {

std::pair<std::int64_t, std::int64_t> StoredRange(const View& view, std::int64_t row) {
  const auto* sparse = std::get_if<SparseMatrix>(&view.data);
  if (sparse != nullptr) return {sparse->row_starts[row], sparse->row_starts[row + 1]};
  return {row * view.cols(), (row + 1) * view.cols()};
}

std::uint64_t HashOfRow(const View& view, std::int64_t row, std::int64_t most) {
  const auto [begin, end] = StoredRange(view, row);
  const std::int64_t count = std::min(most, end - begin);
  const std::uint64_t hash =
      XXH3_64bits_withSeed(ValuesOf(view).data() + begin, count * sizeof(double), end - begin);
  const auto* sparse = std::get_if<SparseMatrix>(&view.data);
  if (sparse == nullptr) return hash;
  return XXH3_64bits_withSeed(sparse->columns.data() + begin, count * sizeof(std::int32_t), hash);
}

// A few ratings or rare events repeat by chance.
bool IsTelling(const View& view, std::int64_t row) {
  constexpr int kForFraction = 4;
  constexpr int kEnough = 12;
  const Array<double>& values = ValuesOf(view);
  int told = 0;
  for (auto [at, end] = StoredRange(view, row); at < end && told < kEnough; ++at) {
    if (std::abs(values[at]) > 0) told += values[at] > std::floor(values[at]) ? kForFraction : 1;
  }
  return told >= kEnough;
}

RowList FindRepeats(const View& view) {
  constexpr std::int64_t kMostRows = 20'000;
  constexpr std::int64_t kFirstValues = 16;
  std::vector<std::uint64_t> starts(std::min(view.rows(), kMostRows));
  absl::flat_hash_map<std::uint64_t, std::int64_t> counts(starts.size());
  for (std::int64_t r = 0; r < std::ssize(starts); ++r)
    ++counts[starts[r] = HashOfRow(view, r, kFirstValues)];
  absl::flat_hash_map<std::uint64_t, std::int64_t> firsts;
  RowList repeats;
  for (std::int64_t r = 0; r < std::ssize(starts); ++r) {
    if (counts[starts[r]] == 1 || !IsTelling(view, r)) continue;
    const auto [first, is_new] = firsts.emplace(HashOfRow(view, r, INT64_MAX), r);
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
