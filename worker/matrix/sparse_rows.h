// Some columns of a sparse view, stored by rows.
#ifndef SUMCOR_WORKER_MATRIX_SPARSE_ROWS_H_
#define SUMCOR_WORKER_MATRIX_SPARSE_ROWS_H_

#include <cstdint>
#include <numeric>

#include "core/linalg/sparse_kernels.h"

namespace sumcor {

struct SparseRows {
  SparseRows() = default;
  // The columns [first, last) of `x`. An entry's `row` becomes its column.
  SparseRows(const SparseColumns& x, std::int64_t rows, std::int64_t first, std::int64_t last)
      : starts(rows + 1), entries(x.starts[last] - x.starts[first] + kEntryPadding) {
    for (std::int64_t at = x.starts[first]; at < x.starts[last]; ++at)
      ++starts[x.entries[at].row + 1];
    // Shifted by one row, so that advancing each as a cursor leaves the true starts.
    std::exclusive_scan(starts.begin() + 1, starts.end(), starts.begin() + 1, std::int64_t{0});
    for (std::uint32_t j = first; j < last; ++j) {
      for (std::int64_t at = x.starts[j]; at < x.starts[j + 1]; ++at)
        entries[starts[x.entries[at].row + 1]++] = {j, x.entries[at].value};
    }
  }

  // For ScatterColumns and GatherColumns, whose roles it swaps.
  SparseColumns Transposed(bool prefetch) const {
    return {starts.data(), entries.data(), nullptr, nullptr, prefetch};
  }

  Buffer<std::int64_t> starts;
  Buffer<SparseEntry> entries;
};

}  // namespace sumcor

#endif  // SUMCOR_WORKER_MATRIX_SPARSE_ROWS_H_
