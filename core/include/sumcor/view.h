// The data that a fit reads: one View for each way in which the samples were measured.
#ifndef SUMCOR_VIEW_H_
#define SUMCOR_VIEW_H_

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "sumcor/warnings.h"

namespace sumcor {

// An immutable run of values. Copies share the storage, so they are cheap and thread-safe.
template <typename T>
class Array {
 public:
  Array() = default;
  Array(std::initializer_list<T> values) : Array(std::vector<T>(values)) {}
  Array(std::vector<T> values) {  // NOLINT(google-explicit-constructor)
    auto owned = std::make_shared<const std::vector<T>>(std::move(values));
    *this = Array(owned->data(), owned->size(), owned);
  }
  // Borrows `data`. `owner` keeps it alive; if that is null, the caller does.
  Array(const T* data, std::size_t size, std::shared_ptr<const void> owner)
      : data_(data), size_(size), owner_(std::move(owner)) {}

  const T* data() const { return data_; }
  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  const T* begin() const { return data_; }
  const T* end() const { return data_ + size_; }
  const T& operator[](std::size_t i) const { return data_[i]; }

 private:
  const T* data_ = nullptr;
  std::size_t size_ = 0;
  std::shared_ptr<const void> owner_;
};

// Row-major: `values` has rows × cols entries.
struct DenseMatrix {
  std::int64_t rows = 0;
  std::int64_t cols = 0;
  Array<double> values;

  double operator()(std::int64_t row, std::int64_t col) const { return values[row * cols + col]; }
};

struct PackedEntries;

// Compressed rows: row r holds the entries row_starts[r] up to row_starts[r + 1] of `columns` and
// `values`. Columns may come in any order, and repeated ones add up.
struct SparseMatrix {
  std::int64_t rows = 0;
  std::int64_t cols = 0;
  Array<std::int64_t> row_starts;
  Array<std::int32_t> columns;
  Array<double> values;
  // For sumcor's own use: if set, it has the entries, as their file did, and those two are empty.
  std::shared_ptr<const PackedEntries> packed = {};
};

// One UTF-8 string for each sample.
struct Text {
  std::vector<std::string> lines;
};

// A SparseMatrix of floats, for a fit. It copies them only where a step needs doubles, which the
// fit of a large count view does not.
SparseMatrix BorrowSparse(std::int64_t rows, std::int64_t cols, Array<std::int64_t> row_starts,
                          const Array<std::int32_t>& columns, const Array<float>& values);

// Joins two columns, counted from 0, for the smooth penalty.
struct Edge {
  std::int32_t a = 0;
  std::int32_t b = 0;
  double weight = 1;
};

// What a NaN means. kMean takes its column's mean over the training rows; kDrop leaves the row out.
// Under any rule, a row of only NaN is a sample that the view lacks.
enum class Missing { kRefuse, kMean, kDrop };

// A column of labels. A view holds it as one column of 0 and 1 for each level, named COLUMN=LEVEL.
struct Category {
  std::string column;
  std::vector<std::string> levels;
};

// How a view was read. A model keeps it, to read new data the same way.
struct Reading {
  std::string format = {};
  std::string variable = {};
  std::vector<std::string> dropped_columns = {};
  bool transposed = false;
  // 0 or 1 if the file only numbers its nonzero columns, from there, and so has no width of its
  // own.
  int first_index = -1;
  char delimiter = 0;          // If an option gave it.
  std::string id_column = {};  // If an option or the other views chose it.
  // The columns of numbers, counted from 0, that a fit took for IDs and removed. With an
  // `id_column`, the first is that one.
  std::vector<std::int32_t> id_features = {};
  std::vector<Category> categories = {};
  // As the ReadOptions of these names had them.
  std::vector<std::string> missing_values = {};
  std::string columns = {};
  std::string id_pattern = {};
  char decimal = 0;  // ',' if the file had decimal commas; '.' if an option said that it had none.
  bool gaps_limited =
      false;  // By `max_missing`, so a fit leaves out no further feature for its gaps.

  bool ChangesValuesOrNames() const {
    return !missing_values.empty() || !columns.empty() || !id_pattern.empty();
  }
};

// What a reader saw that bears on matching rows. Data in memory needs none of it.
struct Origin {
  struct Labels {
    std::string column;
    std::vector<std::string> values;
  };
  std::string layout = {};         // Such as "separated by tabs, header on line 1".
  std::string ids = {};            // Where the row IDs were, such as "column 'id'".
  std::string id_name = {};        // The heading above them, if any.
  bool ids_open = false;           // A fit may take another column as IDs, if the views share it.
  bool by_position = false;        // Rows were asked to be matched by their order.
  bool reversible = false;         // A long table, whose samples may be its other key.
  std::vector<Labels> spare = {};  // Columns of distinct labels that are neither IDs nor data.
  std::int64_t empty_rows_at_end = 0;  // Missing samples, or only a spreadsheet's padding.
  bool ids_in_column = false;          // They were a column of a table.
  bool format_guessed = false;         // Neither its name nor an option told how to read the file.
};

enum class ViewKind { kDense, kSparse, kText };  // In the order of View::data.

// "dense", "sparse" or "text", and back.
std::string KindName(ViewKind kind);
ViewKind KindNamed(std::string_view name);

// Samples are rows.
struct View {
  std::string name;
  std::variant<DenseMatrix, SparseMatrix, Text> data;
  std::vector<std::string> feature_names = {};  // Empty, or one for each column.
  std::vector<std::string> row_ids = {};        // Empty, or one for each row.
  std::string source = {};                      // The file it came from, for messages.
  Warnings notes = {};                          // What the reader decided or left out.
  std::vector<Edge> graph = {};  // If empty, smoothness runs along the columns' order.
  Missing missing = Missing::kRefuse;
  Reading reading = {};
  Origin origin = {};

  std::int64_t rows() const;
  std::int64_t cols() const;  // 0 for text.
  ViewKind kind() const { return static_cast<ViewKind>(data.index()); }
};

}  // namespace sumcor

#endif  // SUMCOR_VIEW_H_
