// A large sparse matrix whose entries stay where and as they were stored.
#ifndef SUMCOR_CORE_DATA_PACKED_H_
#define SUMCOR_CORE_DATA_PACKED_H_

#include <span>
#include <vector>

#include "core/data/subset.h"
#include "sumcor/chunks.h"

namespace sumcor {

enum class StoredType { kFloat, kDouble, kInt32, kInt64 };

// All are finite, and within the matrix. Neither array need be aligned.
struct PackedEntries {
  const char* columns = nullptr;  // As std::int32_t.
  const char* values = nullptr;
  StoredType type = StoredType::kFloat;
  std::shared_ptr<const void> owner = {};
  Array<std::int64_t> firsts = {};  // For each row, where its entries begin.
  bool negative = false;            // Some value is.
  AskChunks elsewhere = {};         // If set, there are no entries here at all.
};

inline constexpr std::int64_t kFewestPacked = 1 << 18;
inline std::size_t BytesOfType(StoredType type) {
  return type == StoredType::kFloat || type == StoredType::kInt32 ? 4 : 8;
}

// Gives `shape`, which has its row starts, so many entries. If they are few or unsound, it has them
// as usual, for the usual checks to find the fault.
SparseMatrix Packed(SparseMatrix shape, PackedEntries entries, std::int64_t count);
// Null unless it is packed.
const PackedEntries* PackedOf(const View& view);
// Does nothing to any other view.
void Unpack(View& view);

// Reads the rows of any numeric view, one at a time. `view` must outlive it.
class RowReader {
 public:
  explicit RowReader(const View& view) : view_(view) {}
  // Columns rise, repeated ones are added up, and a dense row's zeros are left out.
  void Read(std::int64_t row);

  std::span<std::int32_t> columns;
  std::span<double> values;

 private:
  void Merge();

  const View& view_;
  std::vector<std::int32_t> columns_;
  std::vector<double> values_;
};

}  // namespace sumcor

#endif  // SUMCOR_CORE_DATA_PACKED_H_
