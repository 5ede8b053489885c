// A model's weights or loadings. Those of a large model can stay in its file, so that a process
// pays only for the rows that it uses.
#ifndef SUMCOR_CORE_MODEL_MODEL_MATRIX_H_
#define SUMCOR_CORE_MODEL_MODEL_MATRIX_H_

#include <cstring>
#include <memory>
#include <utility>

#include "core/base/lazy.h"
#include "core/linalg/matrix.h"

namespace sumcor {

class ModelMatrix {
 public:
  ModelMatrix() = default;
  ModelMatrix(Matrix own)  // NOLINT(google-explicit-constructor)
      : own_(std::move(own)), shape_(own_), first_(own_.row<char>(0)), step_(own_.row_bytes()) {}
  // Borrows rows as PackRows writes them, which `owner` keeps alive.
  ModelMatrix(const MatrixView& shape, const char* packed, std::shared_ptr<const void> owner)
      : shape_(shape),
        first_(packed),
        step_(shape.cols() * shape.element_bytes()),
        owner_(std::move(owner)) {}

  std::int64_t rows() const { return shape_.rows(); }
  std::int64_t cols() const { return shape_.cols(); }
  Precision precision() const { return shape_.precision(); }
  bool empty() const { return shape_.empty(); }

  // T is that of the precision.
  template <typename T>
  T Get(std::int64_t r, std::int64_t c) const {
    T value;
    std::memcpy(&value, first_ + r * step_ + c * sizeof(T), sizeof(T));
    return value;
  }
  double operator()(std::int64_t r, std::int64_t c) const {
    return precision() == Precision::kFloat ? Get<float>(r, c) : Get<double>(r, c);
  }

  // Borrowed rows are copied for this, once, and must not be changed through it.
  operator MatrixView() const {  // NOLINT(google-explicit-constructor)
    if (!owner_) return shape_;
    return unpacked_.Get([this] {
      Matrix all = Matrix::Like(shape_);
      UnpackRows(first_, all);
      return all;
    });
  }
  // Null unless the rows are borrowed.
  const char* packed() const { return owner_ ? first_ : nullptr; }

 private:
  Matrix own_;
  MatrixView shape_;
  const char* first_ = nullptr;
  std::int64_t step_ = 0;
  std::shared_ptr<const void> owner_;
  Lazy<Matrix> unpacked_;
};

}  // namespace sumcor

#endif  // SUMCOR_CORE_MODEL_MODEL_MATRIX_H_
