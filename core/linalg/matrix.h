// The solver's dense matrix: row-major, with each row padded with zeros to whole vectors.
// The precision is a run-time property, so one loop and one protocol serve float and double.
#ifndef SUMCOR_CORE_LINALG_MATRIX_H_
#define SUMCOR_CORE_LINALG_MATRIX_H_

#include <cassert>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "core/base/buffer.h"
#include "sumcor/view.h"

namespace sumcor {

// The value is the size of an element.
enum class Precision : std::uint8_t { kFloat = 4, kDouble = 8 };

inline constexpr int kVectorBytes = 32;

// Calls body(float{}) or body(double{}).
template <typename Body>
auto WithType(Precision precision, Body&& body) {
  return precision == Precision::kFloat ? body(float{}) : body(double{});
}

class Team;

// Where the rows at hand lie in a matrix that a Team holds together.
struct RowShare {
  Team* team;
  std::int64_t total_rows;
  std::int64_t first_row;
};

// Borrowed rows. As with std::span, const does not reach the elements.
class MatrixView {
 public:
  MatrixView() = default;
  MatrixView(void* data, std::int64_t rows, std::int64_t cols, Precision precision,
             const RowShare* share = nullptr)
      : data_(static_cast<std::byte*>(data)),
        rows_(rows),
        cols_(cols),
        share_(share),
        precision_(precision) {}

  std::int64_t rows() const { return rows_; }
  std::int64_t cols() const { return cols_; }
  Precision precision() const { return precision_; }
  bool empty() const { return total_rows() == 0; }
  // Null unless other processes hold rows too. Then the sums of matrix_ops.h run over all of them.
  const RowShare* share() const { return share_; }
  Team* team() const { return share_ == nullptr ? nullptr : share_->team; }
  std::int64_t total_rows() const { return share_ == nullptr ? rows_ : share_->total_rows; }
  std::int64_t first_row() const { return share_ == nullptr ? 0 : share_->first_row; }
  int element_bytes() const { return static_cast<int>(precision_); }
  std::int64_t row_bytes() const {
    return (cols_ * element_bytes() + kVectorBytes - 1) / kVectorBytes * kVectorBytes;
  }
  // Elements from one row to the next.
  std::int64_t stride() const { return row_bytes() >> (precision_ == Precision::kFloat ? 2 : 3); }

  template <typename T = std::byte>
  T* row(std::int64_t r) const {
    assert(sizeof(T) == 1 || sizeof(T) == element_bytes());
    return reinterpret_cast<T*>(data_ + r * row_bytes());
  }
  double operator()(std::int64_t r, std::int64_t c) const {
    return precision_ == Precision::kFloat ? row<float>(r)[c] : row<double>(r)[c];
  }
  // Double precision only.
  double& at(std::int64_t r, std::int64_t c) const {
    assert(r >= 0 && r < rows_ && c >= 0 && c < cols_);
    return row<double>(r)[c];
  }

  MatrixView Rows(std::int64_t begin, std::int64_t end) const {
    assert(begin >= 0 && begin <= end && end <= rows_);
    return {row(begin), end - begin, cols_, precision_};
  }

 private:
  std::byte* data_ = nullptr;
  std::int64_t rows_ = 0;
  std::int64_t cols_ = 0;
  const RowShare* share_ = nullptr;
  Precision precision_ = Precision::kDouble;
};

// Owns its rows, which start as zeros.
class Matrix : public MatrixView {
 public:
  Matrix() = default;
  Matrix(std::int64_t rows, std::int64_t cols, Precision precision = Precision::kDouble,
         const RowShare* share = nullptr, Contents contents = Contents::kZeros);
  Matrix(Matrix&& other) noexcept { *this = std::move(other); }
  Matrix& operator=(Matrix&& other) noexcept;

  static Matrix Like(const MatrixView& shape, Contents contents = Contents::kZeros) {
    return {shape.rows(), shape.cols(), shape.precision(), shape.share(), contents};
  }
  static Matrix Identity(std::int64_t size);
  // Independent uniform entries, scaled so that columns have about unit length.
  static Matrix Random(std::int64_t rows, std::int64_t cols, Precision precision,
                       std::uint64_t seed);
  static Matrix RandomLike(const MatrixView& shape, std::uint64_t seed);

 private:
  Buffer<std::byte> memory_;
};

inline bool SameShape(const MatrixView& a, const MatrixView& b) {
  return a.rows() == b.rows() && a.cols() == b.cols() && a.precision() == b.precision();
}

// Copies between matrices of one shape and any precisions.
void Copy(const MatrixView& out, const MatrixView& in);
Matrix Clone(const MatrixView& in);
Matrix Cast(const MatrixView& in, Precision precision);
Matrix Transposed(const MatrixView& in);
Matrix FirstColumns(const MatrixView& in, std::int64_t count);
void SetZero(const MatrixView& out);

// Row r is row rows[r] of `in`, or zeros if that is −1.
Matrix PickRows(const MatrixView& in, std::span<const std::int64_t> rows);
// The reverse, into `count` rows.
Matrix PlaceRows(const MatrixView& in, std::span<const std::int64_t> rows, std::int64_t count);

Matrix ToMatrix(const DenseMatrix& dense);
DenseMatrix ToDense(const MatrixView& matrix);

// Unpadded rows, as files and messages hold them: rows × cols × element_bytes bytes.
void PackRows(const MatrixView& in, char* out);
void UnpackRows(const char* in, const MatrixView& out);

}  // namespace sumcor

#endif  // SUMCOR_CORE_LINALG_MATRIX_H_
