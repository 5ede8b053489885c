// Zipped .npy files: a sparse matrix from scipy.sparse.save_npz, or an array from numpy.savez.
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/data/packed.h"
#include "core/data/sparse_matrix.h"
#include "core/data/view_checks.h"
#include "io/base/compression.h"
#include "io/base/reader_checks.h"
#include "io/formats/npy.h"
#include "io/formats/registry.h"

namespace sumcor {
namespace {

using Members = std::map<std::string, ZipMember>;

absl::Status BadSparse(std::string_view what) {
  return BadInput("the sparse matrix's {}. Write it again with scipy.sparse.save_npz", what);
}

// Once for each member, since parsing may move its bytes.
absl::StatusOr<NpyArray> Open(const Members& members, const std::string& name, bool align = true) {
  const auto found = members.find(name + ".npy");
  if (found == members.end()) return BadSparse(Quote(name) + " array is missing");
  ASSIGN_OR_RETURN(const Bytes bytes, found->second.Unpack());
  return ParseNpy(bytes, align);
}

template <typename T>
absl::StatusOr<Array<T>> Load(const Members& members, const std::string& name) {
  ASSIGN_OR_RETURN(const NpyArray array, Open(members, name));
  return array.As<T>();
}

absl::StatusOr<SparseMatrix> ReadCoordinates(const Members& members, const SparseMatrix& shape) {
  ASSIGN_OR_RETURN(const Array<std::int32_t> rows, Load<std::int32_t>(members, "row"));
  ASSIGN_OR_RETURN(const Array<std::int32_t> cols, Load<std::int32_t>(members, "col"));
  if (rows.size() != shape.values.size() || cols.size() != rows.size())
    return BadSparse("arrays differ in length");
  std::vector<Triplet> triplets(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (rows[i] < 0 || rows[i] >= shape.rows || cols[i] < 0 || cols[i] >= shape.cols) {
      return BadSparse(fmt::format("entry {} is outside its shape", i + 1));
    }
    triplets[i] = {rows[i], cols[i], shape.values[i]};
  }
  return FromTriplets(shape.rows, shape.cols, triplets);
}

std::optional<StoredType> StoredTypeOf(const NpyArray& array) {
  if (array.big_endian || (array.item_bytes != 4 && array.item_bytes != 8)) return std::nullopt;
  if (array.kind == 'f') return array.item_bytes == 4 ? StoredType::kFloat : StoredType::kDouble;
  if (array.kind == 'i') return array.item_bytes == 4 ? StoredType::kInt32 : StoredType::kInt64;
  return std::nullopt;
}

// Nothing if its types are unusual.
absl::StatusOr<std::optional<SparseMatrix>> ReadPacked(const Members& members, SparseMatrix shape) {
  ASSIGN_OR_RETURN(const NpyArray values, Open(members, "data", false));
  ASSIGN_OR_RETURN(const NpyArray columns, Open(members, "indices", false));
  const std::optional<StoredType> type = StoredTypeOf(values);
  if (!type || StoredTypeOf(columns) != StoredType::kInt32 || columns.count != values.count)
    return std::nullopt;
  RETURN_IF_ERROR(CheckSparseShape(shape.rows, shape.cols, values.count));
  ASSIGN_OR_RETURN(shape.row_starts, Load<std::int64_t>(members, "indptr"));
  return Packed(std::move(shape),
                {columns.data.data, values.data.data, *type,
                 std::make_shared<std::pair<Bytes, Bytes>>(columns.data, values.data)},
                values.count);
}

absl::StatusOr<SparseMatrix> ReadSparse(const Members& members, bool for_fit) {
  ASSIGN_OR_RETURN(const NpyArray format_array, Open(members, "format"));
  const std::string format = format_array.AsString();
  if (format != "csr" && format != "csc" && format != "coo") {
    return BadInput("the sparse format is {}. Save the matrix again after .tocsr()", Quote(format));
  }
  ASSIGN_OR_RETURN(const Array<std::int64_t> shape, Load<std::int64_t>(members, "shape"));
  if (shape.size() != 2) return BadSparse("shape is not rows × columns");
  SparseMatrix matrix{shape[0], shape[1], {}, {}, {}};
  if (for_fit && format == "csr") {
    ASSIGN_OR_RETURN(std::optional<SparseMatrix> packed, ReadPacked(members, matrix));
    if (packed) return *std::move(packed);
  }
  ASSIGN_OR_RETURN(matrix.values, Load<double>(members, "data"));
  RETURN_IF_ERROR(CheckSparseShape(matrix.rows, matrix.cols, std::ssize(matrix.values)));
  if (format == "coo") return ReadCoordinates(members, matrix);
  ASSIGN_OR_RETURN(matrix.row_starts, Load<std::int64_t>(members, "indptr"));
  ASSIGN_OR_RETURN(matrix.columns, Load<std::int32_t>(members, "indices"));
  if (format == "csc") std::swap(matrix.rows, matrix.cols);
  if (format == "csr") return matrix;  // Every view's structure is checked once it is read.
  RETURN_IF_ERROR(CheckStructure(matrix));
  return Transposed(matrix);
}

}  // namespace

absl::StatusOr<View> ReadNpz(const Bytes& bytes, const ReadOptions& options) {
  ASSIGN_OR_RETURN(const Members members, ListZip(bytes));
  if (members.contains("format.npy")) {
    ASSIGN_OR_RETURN(SparseMatrix matrix, ReadSparse(members, options.for_fit));
    return View{"", std::move(matrix)};
  }
  std::vector<std::string> names;
  for (const auto& [name, member] : members) {
    if (name.ends_with(".npy")) names.push_back(name.substr(0, name.size() - 4));
  }
  if (names.empty())
    return BadInput("it is a zip archive with no NumPy array. Unpack it, or save the data as CSV");
  ASSIGN_OR_RETURN(const std::string name, ChooseVariable(names, options));
  ASSIGN_OR_RETURN(const NpyArray array, Open(members, name));
  ASSIGN_OR_RETURN(DenseMatrix matrix, array.AsMatrix());
  return View{"", std::move(matrix)};
}

}  // namespace sumcor
