// The values of a numeric view, dense or sparse alike.
#ifndef SUMCOR_CORE_DATA_STORED_VALUES_H_
#define SUMCOR_CORE_DATA_STORED_VALUES_H_

#include <cassert>
#include <cstdint>
#include <variant>

#include "sumcor/view.h"

namespace sumcor {

// Calls visit(row, column, index into the values) for each stored value.
template <typename Visit>
void ForValues(const View& view, Visit visit) {
  const std::int64_t cols = view.cols();
  const auto* sparse = std::get_if<SparseMatrix>(&view.data);
  assert(sparse == nullptr || !sparse->packed);
  for (std::int64_t r = 0, rows = view.rows(); r < rows; ++r) {
    const std::int64_t begin = sparse != nullptr ? sparse->row_starts[r] : r * cols;
    const std::int64_t end = sparse != nullptr ? sparse->row_starts[r + 1] : begin + cols;
    for (std::int64_t at = begin; at < end; ++at)
      visit(r, sparse != nullptr ? sparse->columns[at] : at - begin, at);
  }
}

template <typename AnyView>
auto& ValuesOf(AnyView& view) {
  auto* sparse = std::get_if<SparseMatrix>(&view.data);
  return sparse != nullptr ? sparse->values : std::get<DenseMatrix>(view.data).values;
}

}  // namespace sumcor

#endif  // SUMCOR_CORE_DATA_STORED_VALUES_H_
