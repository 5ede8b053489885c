// A data matrix in double precision that can form the Gram matrix of its smaller side.
#ifndef SUMCOR_WORKER_MATRIX_GRAM_H_
#define SUMCOR_WORKER_MATRIX_GRAM_H_

#include <variant>

#include "worker/matrix/data_matrix.h"
#include "worker/matrix/sparse.h"

namespace sumcor {

class GramMatrix : public DataMatrix {
 public:
  Precision precision() const override { return Precision::kDouble; }
  std::variant<GramMatrix*, SparseDataMatrix*> storage() override { return this; }
  // XᵀX, or XXᵀ if X is wide. Formed once.
  const Matrix& gram(ThreadPool& pool);
  MatrixView RowProducts(ThreadPool& pool) override {
    return wide() ? MatrixView(gram(pool)) : MatrixView();
  }

 protected:
  using DataMatrix::DataMatrix;
  virtual Matrix ComputeGram(ThreadPool& pool) const = 0;

 private:
  Matrix gram_;
};

}  // namespace sumcor

#endif  // SUMCOR_WORKER_MATRIX_GRAM_H_
