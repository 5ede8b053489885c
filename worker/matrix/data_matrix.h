// X_i: one view, centred, perhaps standardised, and divided by √L. Columns that are constant, and
// so could only ever have zero weight, are left out.
#ifndef SUMCOR_WORKER_MATRIX_DATA_MATRIX_H_
#define SUMCOR_WORKER_MATRIX_DATA_MATRIX_H_

#include <cstdint>
#include <variant>

#include "core/base/thread_pool.h"
#include "core/linalg/matrix.h"
#include "worker/matrix/column_stats.h"

namespace sumcor {

class GramMatrix;
class SparseDataMatrix;

// Matrices passed in have the data matrix's precision: weights are M × K, and all others L × K.
// Not thread-safe, but each call uses the pool.
class DataMatrix {
 public:
  virtual ~DataMatrix() = default;

  std::int64_t rows() const { return rows_; }
  const Columns& columns() const { return columns_; }
  Columns& mutable_columns() { return columns_; }
  bool wide() const { return columns_.size() >= rows_; }
  // How it is stored, which decides its Q step. Null if it takes none.
  virtual std::variant<GramMatrix*, SparseDataMatrix*> storage() = 0;
  virtual Precision precision() const = 0;
  virtual std::int64_t stored_entries() const = 0;

  // scores = X · weights.
  virtual void Multiply(ThreadPool& pool, const MatrixView& weights, const MatrixView& scores) = 0;
  // out = Xᵀ · thin.
  virtual void MultiplyTransposed(ThreadPool& pool, const MatrixView& thin,
                                  const MatrixView& out) = 0;

  // Those two, from any precision to double.
  Matrix Times(ThreadPool& pool, const MatrixView& weights) {
    Matrix scores(rows_, weights.cols(), precision());
    Multiply(pool, Cast(weights, precision()), scores);
    return precision() == Precision::kDouble ? std::move(scores) : Cast(scores, Precision::kDouble);
  }
  Matrix TransposedTimes(ThreadPool& pool, const MatrixView& thin) {
    Matrix out(columns_.size(), thin.cols(), precision());
    MultiplyTransposed(pool, Cast(thin, precision()), out);
    return precision() == Precision::kDouble ? std::move(out) : Cast(out, Precision::kDouble);
  }
  // out = X Xᵀ · thin.
  virtual void MultiplyByRowProducts(ThreadPool& pool, const MatrixView& thin,
                                     const MatrixView& out) {
    const Matrix between(columns_.size(), thin.cols(), precision());
    MultiplyTransposed(pool, thin, between);
    Multiply(pool, between, out);
  }

  // XXᵀ and Xᵀ, of a wide matrix that keeps them. Otherwise they are empty.
  virtual MatrixView RowProducts(ThreadPool& /*pool*/) { return {}; }
  virtual MatrixView transposed() const { return {}; }
  // It keeps only the former, and a product with X costs more than one with that.
  virtual bool streamed() const { return false; }

 protected:
  DataMatrix(std::int64_t rows, Columns columns) : rows_(rows), columns_(std::move(columns)) {}

 private:
  std::int64_t rows_;
  Columns columns_;
};

}  // namespace sumcor

#endif  // SUMCOR_WORKER_MATRIX_DATA_MATRIX_H_
