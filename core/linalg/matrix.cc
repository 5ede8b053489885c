#include "core/linalg/matrix.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "core/base/random.h"

namespace sumcor {
namespace {

// If rows are one vector wide, how many can be that wide in packed form without passing its end.
std::int64_t RowsWithAVectorAfter(const MatrixView& matrix) {
  return matrix.row_bytes() == kVectorBytes
             ? std::max<std::int64_t>(0, matrix.rows() - kVectorBytes / 4)
             : 0;
}

}  // namespace

Matrix::Matrix(std::int64_t rows, std::int64_t cols, Precision precision, const RowShare* share,
               Contents contents)
    : memory_(rows * MatrixView(nullptr, rows, cols, precision).row_bytes(), contents) {
  MatrixView::operator=({memory_.data(), rows, cols, precision, share});
}

Matrix& Matrix::operator=(Matrix&& other) noexcept {
  memory_ = std::move(other.memory_);
  MatrixView::operator=(std::exchange(static_cast<MatrixView&>(other), MatrixView()));
  return *this;
}

Matrix Matrix::Identity(std::int64_t size) {
  Matrix identity(size, size);
  for (std::int64_t i = 0; i < size; ++i) identity.at(i, i) = 1;
  return identity;
}

Matrix Matrix::Random(std::int64_t rows, std::int64_t cols, Precision precision,
                      std::uint64_t seed) {
  return RandomLike({nullptr, rows, cols, precision}, seed);
}

Matrix Matrix::RandomLike(const MatrixView& shape, std::uint64_t seed) {
  Matrix out = Like(shape);
  const std::int64_t rows = shape.rows();
  const std::int64_t cols = shape.cols();
  sumcor::Random random(seed);
  random.Skip(shape.first_row() * cols / 4);  // A segment has a multiple of four rows.
  const double width = std::sqrt(12 / static_cast<double>(shape.total_rows()));
  WithType(shape.precision(), [&]<typename T>(T) {
    // Sixteen bits an entry are plenty, and a quarter of the work.
    std::uint64_t bits = 0;
    const auto step = static_cast<T>(width / 65536);
    for (std::int64_t r = 0, made = 0; r < rows; ++r) {
      std::generate_n(out.row<T>(r), cols, [&] {
        bits = made++ % 4 == 0 ? random.Bits() : bits >> 16;
        return step * (static_cast<T>(static_cast<std::int16_t>(bits)) + T{0.5});
      });
    }
  });
  return out;
}

void Copy(const MatrixView& out, const MatrixView& in) {
  assert(out.rows() == in.rows() && out.cols() == in.cols());
  if (in.rows() == 0) return;
  if (out.precision() == in.precision()) {
    std::memcpy(out.row(0), in.row(0), in.rows() * in.row_bytes());
    return;
  }
  for (std::int64_t r = 0; r < in.rows(); ++r) {
    if (in.precision() == Precision::kFloat) {
      std::copy_n(in.row<float>(r), in.cols(), out.row<double>(r));
    } else {
      std::copy_n(in.row<double>(r), in.cols(), out.row<float>(r));
    }
  }
}

Matrix Cast(const MatrixView& in, Precision precision) {
  Matrix out(in.rows(), in.cols(), precision, in.share(),
             precision == in.precision() ? Contents::kAnything : Contents::kZeros);
  Copy(out, in);
  return out;
}

Matrix Clone(const MatrixView& in) { return Cast(in, in.precision()); }

Matrix Transposed(const MatrixView& in) {
  constexpr std::int64_t kTile = 16;
  Matrix out(in.cols(), in.rows(), in.precision());
  WithType(in.precision(), [&]<typename T>(T) {
    const T* from = in.row<T>(0);
    T* to = out.row<T>(0);
    const std::int64_t in_stride = in.stride();
    const std::int64_t out_stride = out.stride();
    for (std::int64_t first = 0; first < in.rows(); first += kTile) {
      const std::int64_t last = std::min(first + kTile, in.rows());
      for (std::int64_t c = 0; c < in.cols(); ++c) {
        for (std::int64_t r = first; r < last; ++r)
          to[c * out_stride + r] = from[r * in_stride + c];
      }
    }
  });
  return out;
}

Matrix FirstColumns(const MatrixView& in, std::int64_t count) {
  Matrix out(in.rows(), count, in.precision(), in.share());
  for (std::int64_t r = 0; r < in.rows(); ++r)
    std::copy_n(in.row(r), count * in.element_bytes(), out.row(r));
  return out;
}

void SetZero(const MatrixView& out) {
  std::fill_n(out.row(0), out.rows() * out.row_bytes(), std::byte{});
}

Matrix PickRows(const MatrixView& in, std::span<const std::int64_t> rows) {
  Matrix out(std::ssize(rows), in.cols(), in.precision());
  for (std::int64_t r = 0; r < out.rows(); ++r) {
    if (rows[r] >= 0) std::copy_n(in.row(rows[r]), in.row_bytes(), out.row(r));
  }
  return out;
}

Matrix PlaceRows(const MatrixView& in, std::span<const std::int64_t> rows, std::int64_t count) {
  Matrix out(count, in.cols(), in.precision());
  for (std::int64_t r = 0; r < std::ssize(rows); ++r) {
    if (rows[r] >= 0) std::copy_n(in.row(r), in.row_bytes(), out.row(rows[r]));
  }
  return out;
}

Matrix ToMatrix(const DenseMatrix& dense) {
  Matrix out(dense.rows, dense.cols);
  UnpackRows(reinterpret_cast<const char*>(dense.values.data()), out);
  return out;
}

DenseMatrix ToDense(const MatrixView& matrix) {
  const Buffer<double> values(matrix.rows() * matrix.cols());
  WithType(matrix.precision(), [&]<typename T>(T) {
    for (std::int64_t r = 0; r < matrix.rows(); ++r) {
      std::copy_n(matrix.row<T>(r), matrix.cols(), values.data() + r * matrix.cols());
    }
  });
  return {matrix.rows(), matrix.cols(), values.Share()};
}

// Narrow rows move as whole vectors, which the next row then overwrites in part; a copy of variable
// length would cost several times more.
void PackRows(const MatrixView& in, char* out) {
  const std::int64_t width = in.cols() * in.element_bytes();
  const std::byte* from = in.row(0);
  const std::int64_t quick = RowsWithAVectorAfter(in);
  for (std::int64_t r = 0; r < quick; ++r)
    std::memcpy(out + r * width, from + r * kVectorBytes, kVectorBytes);
  for (std::int64_t r = quick; r < in.rows(); ++r) std::memcpy(out + r * width, in.row(r), width);
}

void UnpackRows(const char* in, const MatrixView& out) {
  const std::int64_t width = out.cols() * out.element_bytes();
  std::byte* to = out.row(0);
  const std::int64_t quick = RowsWithAVectorAfter(out);
  using Words = std::array<std::uint64_t, kVectorBytes / 8>;
  Words mask{};
  std::memset(mask.data(), 0xff, std::min<std::int64_t>(width, kVectorBytes));
  for (std::int64_t r = 0; r < quick; ++r) {
    for (std::size_t w = 0; w < mask.size(); ++w) {
      std::uint64_t word = 0;
      std::memcpy(&word, in + r * width + 8 * w, 8);
      word &= mask[w];
      std::memcpy(to + r * kVectorBytes + 8 * w, &word, 8);
    }
  }
  for (std::int64_t r = quick; r < out.rows(); ++r) std::memcpy(out.row(r), in + r * width, width);
}

}  // namespace sumcor
