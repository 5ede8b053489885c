// Products of double matrices that are large in every direction, as a dense view's Gram matrix and
// its factorisations need. Each entry is summed in one order, whatever the number of threads.
// No BLAS serves: Debian's threaded OpenBLAS splits sums by the number of threads, and its serial
// one gives wrong products when two threads call it at once.
#ifndef SUMCOR_CORE_LINALG_LARGE_PRODUCT_H_
#define SUMCOR_CORE_LINALG_LARGE_PRODUCT_H_

#include <cstdint>

#include "core/base/thread_pool.h"
#include "core/linalg/matrix.h"

namespace sumcor {

// Borrowed doubles, with any steps between rows and between columns.
struct Strided {
  Strided(double* data, std::int64_t rows, std::int64_t cols, std::int64_t row_step,
          std::int64_t col_step)
      : data(data), rows(rows), cols(cols), row_step(row_step), col_step(col_step) {}
  Strided(const MatrixView& matrix)  // NOLINT(google-explicit-constructor)
      : Strided(matrix.row<double>(0), matrix.rows(), matrix.cols(), matrix.stride(), 1) {}

  double* At(std::int64_t row, std::int64_t col) const {
    return data + row * row_step + col * col_step;
  }
  Strided T() const { return {data, cols, rows, col_step, row_step}; }
  Strided Part(std::int64_t row, std::int64_t col, std::int64_t height, std::int64_t width) const {
    return {At(row, col), height, width, row_step, col_step};
  }
  bool operator==(const Strided&) const = default;

  double* data;
  std::int64_t rows;
  std::int64_t cols;
  std::int64_t row_step;
  std::int64_t col_step;
};

// With kUpper, entries below the diagonal may or may not be added to.
enum class Triangle { kWhole, kUpper };

// out += factor · a · b. The rows of `out` are contiguous.
void MultiplyAdd(ThreadPool& pool, const Strided& out, double factor, const Strided& a,
                 const Strided& b, Triangle triangle = Triangle::kWhole);

// Copies the upper triangle of a square onto the lower.
void MirrorUpper(const Strided& square);

// aᵀ · a.
Matrix LargeGram(ThreadPool& pool, const Strided& a);

}  // namespace sumcor

#endif  // SUMCOR_CORE_LINALG_LARGE_PRODUCT_H_
