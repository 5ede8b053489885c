#include "core/data/packed.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "core/base/buffer.h"
#include "core/base/size_limits.h"

namespace sumcor {
namespace {

template <typename Body>
void WithStoredType(StoredType type, Body body) {
  if (type == StoredType::kFloat) return body(float{});
  if (type == StoredType::kDouble) return body(double{});
  return type == StoredType::kInt32 ? body(std::int32_t{}) : body(std::int64_t{});
}

template <typename T>
T StoredAt(const char* bytes, std::int64_t at) {
  T value;
  std::memcpy(&value, bytes + at * sizeof(T), sizeof(T));
  return value;
}

void CopyEntries(const PackedEntries& from, std::int64_t first, std::int64_t count,
                 std::int32_t* columns, double* __restrict values) {
  if (count == 0) return;
  std::memcpy(columns, from.columns + first * sizeof(std::int32_t), count * sizeof(std::int32_t));
  WithStoredType(from.type, [&, stored = from.values]<typename T>(T) {
    for (std::int64_t at = 0; at < count; ++at)
      values[at] = static_cast<double>(StoredAt<T>(stored, first + at));
  });
}

bool AreSound(const SparseMatrix& shape, PackedEntries& entries, std::int64_t count) {
  const Array<std::int64_t>& starts = shape.row_starts;
  if (shape.rows < 1 || shape.cols < 1 || shape.cols > kMaxColumns ||
      std::ssize(starts) != shape.rows + 1 || starts[0] != 0 || starts[shape.rows] != count ||
      !std::ranges::is_sorted(starts))
    return false;
  std::uint32_t faults = 0;
  std::uint32_t negative = 0;
  WithStoredType(entries.type, [&, cols = static_cast<std::uint32_t>(shape.cols)]<typename T>(T) {
    const auto most = static_cast<T>(1e9);
    for (std::int64_t at = 0; at < count; ++at) {
      const T value = StoredAt<T>(entries.values, at);
      faults |= StoredAt<std::uint32_t>(entries.columns, at) < cols ? 0 : 1;
      faults |= value < most ? 0 : 1;
      faults |= value > -most ? 0 : 1;
      negative |= value < 0 ? 1 : 0;
    }
  });
  entries.negative = negative != 0;
  return faults == 0;
}

}  // namespace

SparseMatrix Packed(SparseMatrix shape, PackedEntries entries, std::int64_t count) {
  if (count >= kFewestPacked && AreSound(shape, entries, count)) {
    entries.firsts = shape.row_starts;
    shape.packed = std::make_shared<PackedEntries>(std::move(entries));
    return shape;
  }
  const Buffer<std::int32_t> columns(count, Contents::kAnything);
  const Buffer<double> values(count, Contents::kAnything);
  CopyEntries(entries, 0, count, columns.data(), values.data());
  return {shape.rows, shape.cols, shape.row_starts, columns.Share(), values.Share()};
}

SparseMatrix BorrowSparse(std::int64_t rows, std::int64_t cols, Array<std::int64_t> row_starts,
                          const Array<std::int32_t>& columns, const Array<float>& values) {
  if (columns.size() != values.size()) return {rows, cols, std::move(row_starts), columns, {}};
  return Packed({rows, cols, std::move(row_starts), {}, {}},
                {reinterpret_cast<const char*>(columns.data()),
                 reinterpret_cast<const char*>(values.data()), StoredType::kFloat,
                 std::make_shared<std::pair<Array<std::int32_t>, Array<float>>>(columns, values)},
                std::ssize(values));
}

View ViewOfChunks(std::int64_t rows, std::int64_t cols, AskChunks ask) {
  const Array<std::int64_t> zeros = std::vector<std::int64_t>(std::max<std::int64_t>(0, rows) + 1);
  return {"", SparseMatrix{rows,
                           cols,
                           zeros,
                           {},
                           {},
                           std::make_shared<PackedEntries>(
                               PackedEntries{.firsts = zeros, .elsewhere = std::move(ask)})}};
}

const PackedEntries* PackedOf(const View& view) {
  const auto* sparse = std::get_if<SparseMatrix>(&view.data);
  return sparse == nullptr ? nullptr : sparse->packed.get();
}

void Unpack(View& view) {
  const PackedEntries* const packed = PackedOf(view);
  if (packed == nullptr) return;
  auto& matrix = std::get<SparseMatrix>(view.data);
  const Array<std::int64_t>& starts = matrix.row_starts;
  const Buffer<std::int32_t> columns(starts[matrix.rows], Contents::kAnything);
  const Buffer<double> values(columns.size(), Contents::kAnything);
  // Rows that follow each other are copied together.
  for (std::int64_t r = 0, end = 1; r < matrix.rows; r = end++) {
    while (end < matrix.rows && packed->firsts[end] - packed->firsts[r] == starts[end] - starts[r])
      ++end;
    CopyEntries(*packed, packed->firsts[r], starts[end] - starts[r], columns.data() + starts[r],
                values.data() + starts[r]);
  }
  matrix = {matrix.rows, matrix.cols, starts, columns.Share(), values.Share()};
}

void RowReader::Read(std::int64_t row) {
  const auto* sparse = std::get_if<SparseMatrix>(&view_.data);
  std::int64_t count =
      sparse != nullptr ? sparse->row_starts[row + 1] - sparse->row_starts[row] : view_.cols();
  if (std::ssize(values_) < count) {
    columns_.resize(count);
    values_.resize(count);
  }
  if (sparse == nullptr) {
    const auto& dense = std::get<DenseMatrix>(view_.data);
    count = 0;
    for (std::int32_t c = 0; c < dense.cols; ++c) {
      columns_[count] = c;
      values_[count] = dense(row, c);
      count += dense(row, c) != 0 ? 1 : 0;
    }
  } else if (sparse->packed) {
    CopyEntries(*sparse->packed, sparse->packed->firsts[row], count, columns_.data(),
                values_.data());
  } else {
    std::copy_n(sparse->columns.data() + sparse->row_starts[row], count, columns_.data());
    std::copy_n(sparse->values.data() + sparse->row_starts[row], count, values_.data());
  }
  columns = std::span(columns_).first(count);
  values = std::span(values_).first(count);
  int falls = 0;
  for (std::int64_t at = 1; at < count; ++at) falls |= columns[at] <= columns[at - 1] ? 1 : 0;
  if (falls != 0) Merge();
}

void RowReader::Merge() {
  std::vector<std::pair<std::int32_t, double>> entries(columns.size());
  for (std::size_t at = 0; at < entries.size(); ++at) entries[at] = {columns[at], values[at]};
  std::ranges::stable_sort(entries, {}, &std::pair<std::int32_t, double>::first);
  std::size_t count = 0;
  for (const auto& [column, value] : entries) {
    if (count > 0 && columns[count - 1] == column) {
      values[count - 1] += value;
    } else {
      columns[count] = column;
      values[count++] = value;
    }
  }
  columns = columns.first(count);
  values = values.first(count);
}

}  // namespace sumcor
