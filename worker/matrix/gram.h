// A data matrix in double precision that can form the Gram matrix of its smaller side.
#ifndef SUMCOR_WORKER_MATRIX_GRAM_H_
#define SUMCOR_WORKER_MATRIX_GRAM_H_

#include "worker/matrix/data_matrix.h"

namespace sumcor {

class GramMatrix : public DataMatrix {
 public:
  Precision precision() const override { return Precision::kDouble; }
  bool wide() const { return columns().size() >= rows(); }
  // XᵀX, or XXᵀ if X is wide. Formed once.
  const Matrix& gram(ThreadPool& pool);
  // A product with it costs more than one with its Gram matrix, and `transposed` gives nothing.
  virtual bool streamed() const { return false; }
  // Xᵀ. Only a wide matrix is asked.
  virtual MatrixView transposed() const { return {}; }

 protected:
  using DataMatrix::DataMatrix;
  virtual Matrix ComputeGram(ThreadPool& pool) const = 0;

 private:
  Matrix gram_;
};

}  // namespace sumcor

#endif  // SUMCOR_WORKER_MATRIX_GRAM_H_
