// Count rows in this process, at 6 bytes an entry, in blocks of rows that are cut into tiles of
// columns.
#ifndef SUMCOR_WORKER_COUNTS_TILED_ROWS_H_
#define SUMCOR_WORKER_COUNTS_TILED_ROWS_H_

#include "core/linalg/tile_kernels.h"
#include "worker/counts/count_rows.h"

namespace sumcor {

// A product gathers with threads on the blocks, and scatters with threads on the tiles, so the
// threads cannot change a sum.
class TiledRows final : public CountRows {
 public:
  explicit TiledRows(View view)
      : view_(std::move(view)), rows_(view_.rows()), cols_(view_.cols()) {}

  CountSurvey Survey(ThreadPool& pool, Normalization::Kind kind) override {
    return CountSurvey::Of(pool, view_, kind);
  }
  ColumnSums Normalize(ThreadPool& pool, const Normalization& normalization) override;
  void Multiply(ThreadPool& pool, const MatrixView& by_column, const MatrixView& by_row) override;
  void MultiplyTransposed(ThreadPool& pool, const MatrixView& by_row,
                          const MatrixView& by_column) override;

  // The same without the sums. It gives the rows' offsets.
  std::vector<double> Store(ThreadPool& pool, const Normalization& normalization);

 private:
  struct RowBlock {
    std::vector<std::uint16_t> counts;  // By tile, then by row.
    std::vector<std::int64_t> starts;   // Of each tile's entries.
  };

  void StoreBlock(std::int64_t block, std::int64_t first_entry, const Normalization& normalization,
                  std::vector<double>& offsets);
  Tile TileAt(std::int64_t block, std::int64_t tile) const;
  MatrixView RowsOfBlock(const MatrixView& by_row, std::int64_t block) const;
  MatrixView RowsOfTile(const MatrixView& by_column, std::int64_t tile) const;

  View view_;  // Until it is stored.
  const std::int64_t rows_;
  const std::int64_t cols_;
  std::int64_t tile_width_ = 0;
  std::int64_t tiles_ = 0;
  std::vector<RowBlock> blocks_;
  std::shared_ptr<void> memory_;
  float* values_ = nullptr;
  std::uint16_t* columns_ = nullptr;
};

}  // namespace sumcor

#endif  // SUMCOR_WORKER_COUNTS_TILED_ROWS_H_
