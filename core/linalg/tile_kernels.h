// Products of one tile of a sparse matrix, whose share of a thin matrix stays in the second-level
// cache.
#ifndef SUMCOR_CORE_LINALG_TILE_KERNELS_H_
#define SUMCOR_CORE_LINALG_TILE_KERNELS_H_

#include <cstdint>

#include "core/linalg/matrix.h"

namespace sumcor {

// Some rows' entries in some columns, by rows. Columns count from the tile's first.
struct Tile {
  std::int64_t rows;
  const std::uint16_t* counts;  // For each row.
  const std::uint16_t* columns;
  const float* values;
};

// In floats, with the rows that go with the tile. by_row += tile · by_column,
void GatherTile(const Tile& tile, const MatrixView& by_column, const MatrixView& by_row);
// and by_column += tileᵀ · by_row.
void ScatterTile(const Tile& tile, const MatrixView& by_row, const MatrixView& by_column);

}  // namespace sumcor

#endif  // SUMCOR_CORE_LINALG_TILE_KERNELS_H_
