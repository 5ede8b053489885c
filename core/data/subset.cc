#include "core/data/subset.h"

#include <algorithm>
#include <cmath>
#include <variant>

#include "core/base/buffer.h"
#include "core/data/packed.h"
#include "core/data/sparse_matrix.h"
#include "core/data/stored_values.h"

namespace sumcor {
namespace {

DenseMatrix Pick(const DenseMatrix& matrix, const RowList& rows) {
  const Buffer<double> values(rows.size() * matrix.cols);
  for (std::size_t r = 0; r < rows.size(); ++r) {
    std::copy_n(&matrix.values[rows[r] * matrix.cols], matrix.cols, &values[r * matrix.cols]);
  }
  return {std::ssize(rows), matrix.cols, values.Share()};
}

SparseMatrix Pick(const SparseMatrix& matrix, const RowList& rows) {
  const Array<std::int64_t>& from = matrix.row_starts;
  const Buffer<std::int64_t> starts(rows.size() + 1);
  for (std::size_t r = 0; r < rows.size(); ++r)
    starts[r + 1] = starts[r] + from[rows[r] + 1] - from[rows[r]];
  if (matrix.packed) {
    PackedEntries entries = *matrix.packed;
    RowList firsts(rows.size());
    for (std::size_t r = 0; r < rows.size(); ++r) firsts[r] = entries.firsts[rows[r]];
    entries.firsts = std::move(firsts);
    return {std::ssize(rows),
            matrix.cols,
            starts.Share(),
            {},
            {},
            std::make_shared<PackedEntries>(std::move(entries))};
  }
  const Buffer<std::int32_t> columns(starts[rows.size()]);
  const Buffer<double> values(columns.size());
  for (std::size_t r = 0; r < rows.size(); ++r) {
    std::copy_n(matrix.columns.data() + from[rows[r]], starts[r + 1] - starts[r],
                columns.data() + starts[r]);
    std::copy_n(matrix.values.data() + from[rows[r]], starts[r + 1] - starts[r],
                values.data() + starts[r]);
  }
  return {std::ssize(rows), matrix.cols, starts.Share(), columns.Share(), values.Share()};
}

Text Pick(const Text& text, const RowList& rows) {
  Text picked;
  for (const std::int64_t r : rows) picked.lines.push_back(text.lines[r]);
  return picked;
}

}  // namespace

View SelectRows(const View& view, const RowList& rows) {
  View part{view.name,  {},         view.feature_names, {},          view.source,
            view.notes, view.graph, view.missing,       view.reading};
  std::visit([&](const auto& data) { part.data = Pick(data, rows); }, view.data);
  return part;
}

View WithRows(const View& layout, DenseMatrix rows) {
  View view = SelectRows(layout, {});
  view.data = std::move(rows);
  return view;
}

View SelectColumns(const View& view, const std::vector<std::int64_t>& columns) {
  View part{view.name,  {}, {},           view.row_ids, view.source,
            view.notes, {}, view.missing, view.reading, view.origin};
  std::vector<std::int32_t> places(view.cols(), -1);
  for (std::int32_t c = 0; c < std::ssize(columns); ++c) {
    if (columns[c] >= 0) places[columns[c]] = c;
    if (!view.feature_names.empty())
      part.feature_names.push_back(columns[c] >= 0 ? view.feature_names[columns[c]] : "");
  }
  const bool dense = std::holds_alternative<DenseMatrix>(view.data);
  const Array<double>& values = ValuesOf(view);
  const Buffer<double> cells(dense ? view.rows() * columns.size() : 0);
  std::vector<Triplet> triplets;
  ForValues(view, [&](std::int64_t r, std::int64_t c, std::int64_t at) {
    if (places[c] < 0) return;
    if (dense) {
      cells[r * columns.size() + places[c]] = values[at];
    } else {
      triplets.push_back({static_cast<std::int32_t>(r), places[c], values[at]});
    }
  });
  if (dense) {
    part.data = DenseMatrix{view.rows(), std::ssize(columns), cells.Share()};
  } else {
    part.data = FromTriplets(view.rows(), std::ssize(columns), triplets);
  }
  return part;
}

View WithoutColumns(const View& view, const std::vector<std::int32_t>& unwanted) {
  std::vector<std::int32_t> places(view.cols());
  for (const std::int32_t c : unwanted) places[c] = -1;
  std::vector<std::int64_t> kept;
  for (std::int64_t c = 0; c < std::ssize(places); ++c) {
    if (places[c] < 0) continue;
    places[c] = static_cast<std::int32_t>(kept.size());
    kept.push_back(c);
  }
  View rest = SelectColumns(view, kept);
  for (const Edge& edge : view.graph) {
    if (places[edge.a] >= 0 && places[edge.b] >= 0)
      rest.graph.push_back({places[edge.a], places[edge.b], edge.weight});
  }
  return rest;
}

DenseMatrix DenseCopy(const View& view) {
  if (const auto* dense = std::get_if<DenseMatrix>(&view.data)) return *dense;
  const std::int64_t cols = view.cols();
  const Buffer<double> cells(view.rows() * cols);
  const Array<double>& values = ValuesOf(view);
  ForValues(view, [&](std::int64_t r, std::int64_t c, std::int64_t at) {
    cells[r * cols + c] += values[at];
  });
  return {view.rows(), cols, cells.Share()};
}

View Transposed(View view) {
  if (const auto* dense = std::get_if<DenseMatrix>(&view.data)) {
    view.data = Transposed(*dense);
  } else {
    view.data = Transposed(std::get<SparseMatrix>(view.data));
  }
  std::swap(view.row_ids, view.feature_names);
  view.reading.first_index = -1;
  view.reading.transposed = !view.reading.transposed;
  view.origin.spare.clear();
  view.origin.empty_rows_at_end = 0;
  view.origin.id_name.clear();
  view.origin.ids = view.row_ids.empty() ? "" : "the names of the file's columns";
  view.origin.ids_in_column = false;
  return view;
}

}  // namespace sumcor
