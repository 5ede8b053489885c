#include "worker/matrix/sparse.h"

#include <algorithm>

#include "core/base/tuning.h"
#include "core/data/sparse_matrix.h"
#include "core/linalg/matrix_ops.h"
#include "worker/matrix/component_panels.h"
#include "worker/matrix/narrow_sparse.h"

namespace sumcor {
namespace {

// Judges by a sample of the rows.
bool MostlyNonzero(const MatrixView& weights) {
  int balance = 0;
  for (std::int64_t j = 0; j < weights.rows(); j += 101) balance += IsZeroRow(weights, j) ? -1 : 1;
  return balance > 0;
}

// Keeps the columns that are left, in their new scales.
void Rescale(const Adjusted& adjusted, const CompressedColumns& storage) {
  std::int64_t size = 0;
  for (std::size_t j = 0; j < adjusted.places.size(); ++j) {
    const std::int64_t from = adjusted.places[j];
    const auto factor = static_cast<float>(adjusted.factors[j]);
    const std::int64_t end = storage.starts[from + 1];
    std::int64_t at = storage.starts[from];
    storage.starts[j] = size;
    storage.means[j] = storage.means[from] * factor;
    for (; at < end; ++at)
      storage.entries[size++] = {storage.entries[at].row, storage.entries[at].value * factor};
  }
  storage.starts[adjusted.places.size()] = size;
}

}  // namespace

SparseDataMatrix::SparseDataMatrix(std::int64_t rows, CompressedColumns storage, bool centred,
                                   const LowRankPart& part)
    : DataMatrix(rows, std::exchange(storage.columns, {})),
      storage_(std::move(storage)),
      x_{storage_.starts.data(), storage_.entries.data(), storage_.means.data(),
         this->columns().squared_norms.data()},
      stored_entries_(x_.starts[this->columns().size()]),
      centred_(centred),
      low_rank_{Cast(part.basis, Precision::kFloat), Cast(part.loads, Precision::kFloat),
                part.subtracted} {}

void SparseDataMatrix::Multiply(ThreadPool& pool, const MatrixView& weights,
                                const MatrixView& scores) {
  const FrequentColumns& frequent = FrequentFor(scores);
  // Among words, the rare ones that are left would scatter all over the scores, so each row
  // gathers them instead. That cannot skip weights that are zero.
  if (frequent.size() > 0 && MostlyNonzero(weights)) {
    if (!rare_) rare_.emplace(x_, rows(), frequent.size(), columns().size());
    ForBlocks(pool, scores, 0, [&](const Block& block) {
      SetZero(block(scores));
      frequent.Scatter(block, weights, scores);
      GatherColumns(rare_->Transposed(true), {block.begin(), block.end(), 0, scores.stride()},
                    weights, scores);
    });
  } else {
    const Panels panels(scores, PanelVectors(frequent.size()));
    if (panels.size() == 1) SetZero(scores);
    pool.For(panels.size(), [&](std::int64_t p) {
      ScatterColumns(x_,
                     {frequent.size(), columns().size(), panels.first_lane(p), panels.last_lane(p)},
                     weights, panels[p]);
    });
    ForBlocks(pool, scores, 0, [&](const Block& block) {
      panels.Join(block.begin(), block.end());
      frequent.Scatter(block, weights, scores);
    });
  }
  if (centred_) CenterColumns(pool, scores);
  low_rank_.AddToProduct(pool, weights, scores);
}

void SparseDataMatrix::MultiplyTransposed(ThreadPool& pool, const MatrixView& thin,
                                          const MatrixView& out) {
  const std::vector<double> sums = ForBlocks(pool, thin, thin.stride(), [&](const Block& block) {
    if (centred_) AddColumnSums(block(thin), block.sums());
  });
  const std::vector<float> totals(sums.begin(), sums.end());
  const FrequentColumns& frequent = FrequentFor(thin);
  SetZero(out.Rows(0, frequent.size()));
  frequent.Gather(pool, thin, out);
  ForBlocks(pool, out, 0, [&](const Block& block) {
    const std::int64_t first = std::clamp(frequent.size(), block.begin(), block.end());
    SetZero(out.Rows(first, block.end()));
    GatherColumns(x_, {first, block.end(), 0, out.stride()}, thin, out);
    for (std::int64_t j = block.begin(); centred_ && j < block.end(); ++j) {
      float* __restrict row = out.row<float>(j);
      const float mean = x_.means[j];
      for (std::size_t lane = 0; lane < totals.size(); lane += kVectorLanes) {
        for (std::size_t k = 0; k < kVectorLanes; ++k) row[lane + k] -= mean * totals[lane + k];
      }
    }
  });
  low_rank_.AddToTransposedProduct(pool, thin, out);
}

// Narrower panels mean more trips through the columns, which pays only if it brings the rows into
// the cache, and if the columns have enough entries.
std::int64_t SparseDataMatrix::PanelVectors(std::int64_t first_column) const {
  constexpr std::int64_t kCacheBytes = 4 << 20;
  constexpr std::int64_t kMinEntries = 8;
  const std::int64_t fitting = kCacheBytes / (rows() * kVectorBytes);
  const bool full_enough = x_.starts[columns().size()] - x_.starts[first_column] >=
                           kMinEntries * (columns().size() - first_column);
  return fitting > 0 && fitting < 4 && full_enough ? std::min<std::int64_t>(fitting, 2) : 4;
}

const FrequentColumns& SparseDataMatrix::FrequentFor(const MatrixView& thin) {
  if (!frequent_) frequent_.emplace(x_, columns().size(), thin);
  return *frequent_;
}

void SparseDataMatrix::KeepFrequentByRowsOnly() {
  const std::int64_t dropped = frequent_ ? x_.starts[frequent_->size()] : 0;
  if (dropped == 0) return;
  Buffer<SparseEntry> rest(storage_.entries.size() - dropped, Contents::kAnything);
  std::copy_n(x_.entries + dropped, rest.size(), rest.data());
  storage_.entries = std::move(rest);
  x_.entries = storage_.entries.data();
  for (std::int64_t& start : storage_.starts) start = std::max<std::int64_t>(0, start - dropped);
}

std::unique_ptr<DataMatrix> MakeDataMatrix(ThreadPool& pool, const SparseMatrix& raw,
                                           const Preprocessing& preprocessing) {
  std::optional<CompressedColumns> storage = CompressColumns(pool, raw, preprocessing);
  if (!storage) return MakeDataMatrix(pool, WithoutRepeats(raw), preprocessing);
  Adjusted adjusted;
  if (preprocessing.nuisance != nullptr) {
    adjusted = Adjust({"", raw}, preprocessing, tuning::kExplainedInFloat, storage->columns);
    Rescale(adjusted, *storage);
  }
  if (std::unique_ptr<DataMatrix> exact =
          MakeNarrowSparse(pool, raw, storage->columns, adjusted.part))
    return exact;
  return std::make_unique<SparseDataMatrix>(raw.rows, *std::move(storage), preprocessing.center,
                                            adjusted.part);
}

}  // namespace sumcor
