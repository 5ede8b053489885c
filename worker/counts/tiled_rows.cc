#include "worker/counts/tiled_rows.h"

#include <unistd.h>

#include <algorithm>
#include <bit>
#include <numeric>

#include <absl/cleanup/cleanup.h>

#include "core/base/resources.h"
#include "core/data/packed.h"
#include "core/linalg/blocking.h"

namespace sumcor {
namespace {

constexpr std::int64_t kBlockRows = 512;

// Where each block's entries may begin, and last where all end.
RowList RoomOfBlocks(const View& view) {
  const auto* sparse = std::get_if<SparseMatrix>(&view.data);
  RowList starts = {0};
  for (std::int64_t first = 0; first < view.rows(); first += kBlockRows) {
    const std::int64_t last = std::min(view.rows(), first + kBlockRows);
    const auto dense_entries = [&] {
      const double* const values = std::get<DenseMatrix>(view.data).values.data();
      return std::count_if(values + first * view.cols(), values + last * view.cols(),
                           [](double x) { return x != 0; });
    };
    starts.push_back(sparse != nullptr ? sparse->row_starts[last]
                                       : starts.back() + dense_entries());
  }
  return starts;
}

std::shared_ptr<void> RoomForTiles(std::int64_t bytes) {
  if (bytes < AvailableMemoryBytes() / 4) return Allocate(bytes, 1, Contents::kAnything);
  const int file = OpenTemporaryFile();
  const absl::Cleanup closer = [&] { close(file); };
  return AllocateInFile(file, 0, bytes);
}

}  // namespace

std::vector<double> TiledRows::Store(ThreadPool& pool, const Normalization& normalization) {
  // A row with few entries in a tile costs more than they do.
  constexpr std::int64_t kEntriesInRun = 24;
  constexpr std::uint64_t kNarrowest = 1024;
  constexpr std::uint64_t kWidest = 4096;
  const RowList room = RoomOfBlocks(view_);
  const std::uint64_t wanted = kEntriesInRun * cols_ / (1 + room.back() / rows_);
  tile_width_ = static_cast<std::int64_t>(std::clamp(std::bit_ceil(wanted), kNarrowest, kWidest));

  tiles_ = DivideUp(cols_, tile_width_);
  memory_ = RoomForTiles(6 * room.back() + 8);
  values_ = static_cast<float*>(memory_.get());
  columns_ = reinterpret_cast<std::uint16_t*>(values_ + room.back());
  blocks_.resize(room.size() - 1);
  std::vector<double> offsets(rows_);
  pool.For(std::ssize(blocks_),
           [&](std::int64_t block) { StoreBlock(block, room[block], normalization, offsets); });
  view_ = {};
  return offsets;
}

void TiledRows::StoreBlock(std::int64_t block, std::int64_t first_entry,
                           const Normalization& normalization, std::vector<double>& offsets) {
  const std::int64_t first = block * kBlockRows;
  const std::int64_t height = std::min(kBlockRows, rows_ - first);
  RowBlock& own = blocks_[block];
  own.counts.resize(tiles_ * height);
  own.starts.resize(tiles_ + 1);
  RowReader row(view_);
  for (std::int64_t r = 0; r < height; ++r) {
    row.Read(first + r);
    auto from = row.columns.begin();
    for (std::int64_t tile = 0; tile < tiles_ && from != row.columns.end(); ++tile) {
      const auto to =
          std::find_if(from, row.columns.end(),
                       [end = (tile + 1) * tile_width_](std::int32_t c) { return c >= end; });
      own.starts[tile + 1] += own.counts[tile * height + r] =
          static_cast<std::uint16_t>(to - std::exchange(from, to));
    }
  }
  own.starts[0] = first_entry;
  std::partial_sum(own.starts.begin(), own.starts.end(), own.starts.begin());
  RowList next = own.starts;
  for (std::int64_t r = 0; r < height; ++r) {
    row.Read(first + r);
    offsets[first + r] = NormalizeRow(normalization, cols_, row.columns, row.values);
    const double* values = row.values.data();
    const std::int32_t* columns = row.columns.data();
    for (std::int64_t tile = 0; tile < tiles_; ++tile) {
      const std::int64_t count = own.counts[tile * height + r];
      float* __restrict const to_values = values_ + next[tile];
      std::uint16_t* __restrict const to_columns = columns_ + next[tile];
      for (std::int64_t at = 0, mask = tile_width_ - 1; at < count; ++at) {
        to_values[at] = static_cast<float>(values[at]);
        to_columns[at] = static_cast<std::uint16_t>(columns[at] & mask);
      }
      next[tile] += count;
      values += count;
      columns += count;
    }
  }
}

ColumnSums TiledRows::Normalize(ThreadPool& pool, const Normalization& normalization) {
  std::vector<double> offsets = Store(pool, normalization);
  std::vector<double> sums(2 * cols_);
  pool.For(tiles_, [&](std::int64_t tile) {
    double* const plain = sums.data() + tile * tile_width_;
    double* const squares = plain + cols_;
    for (const RowBlock& block : blocks_) {
      for (std::int64_t at = block.starts[tile], end = block.starts[tile + 1]; at < end; ++at) {
        const double value = values_[at];
        plain[columns_[at]] += value;
        squares[columns_[at]] += value * value;
      }
    }
  });
  return {{rows_, 1, std::move(offsets)}, {2, cols_, std::move(sums)}};
}

Tile TiledRows::TileAt(std::int64_t block, std::int64_t tile) const {
  const RowBlock& own = blocks_[block];
  const std::int64_t height = std::ssize(own.counts) / tiles_;
  return {height, &own.counts[tile * height], columns_ + own.starts[tile],
          values_ + own.starts[tile]};
}

MatrixView TiledRows::RowsOfBlock(const MatrixView& by_row, std::int64_t block) const {
  return by_row.Rows(block * kBlockRows, std::min(rows_, (block + 1) * kBlockRows));
}

MatrixView TiledRows::RowsOfTile(const MatrixView& by_column, std::int64_t tile) const {
  return by_column.Rows(tile * tile_width_, std::min(cols_, (tile + 1) * tile_width_));
}

void TiledRows::Multiply(ThreadPool& pool, const MatrixView& by_column, const MatrixView& by_row) {
  pool.For(std::ssize(blocks_), [&](std::int64_t block) {
    SetZero(RowsOfBlock(by_row, block));
    for (std::int64_t tile = 0; tile < tiles_; ++tile)
      GatherTile(TileAt(block, tile), RowsOfTile(by_column, tile), RowsOfBlock(by_row, block));
  });
}

void TiledRows::MultiplyTransposed(ThreadPool& pool, const MatrixView& by_row,
                                   const MatrixView& by_column) {
  pool.For(tiles_, [&](std::int64_t tile) {
    SetZero(RowsOfTile(by_column, tile));
    for (std::int64_t block = 0; block < std::ssize(blocks_); ++block)
      ScatterTile(TileAt(block, tile), RowsOfBlock(by_row, block), RowsOfTile(by_column, tile));
  });
}

}  // namespace sumcor
