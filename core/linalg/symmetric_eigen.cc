#include "core/linalg/symmetric_eigen.h"

#include <algorithm>

#include <Eigen/Eigenvalues>

#include "core/linalg/dense_kernels.h"
#include "core/linalg/matrix_ops.h"

namespace sumcor {

std::int64_t Spectrum::Rank(double relative_floor) const {
  return std::count_if(values.begin(), values.end(), [&](double value) {
    return value > 0 && value > relative_floor * values.front();
  });
}

Matrix Spectrum::Apply(absl::FunctionRef<double(double)> f) const {
  std::vector<double> factors(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) factors[i] = f(values[i]);
  const Matrix scaled = Transposed(vectors);
  ScaleRows(scaled, factors);
  Matrix out = Matrix::Like(vectors);
  Gemm(out, vectors, scaled);
  return out;
}

Spectrum Decompose(const MatrixView& symmetric) {
  const std::int64_t size = symmetric.rows();
  const Eigen::Map<const Eigen::MatrixXd, 0, Eigen::OuterStride<>> input(
      symmetric.row<double>(0), size, size, Eigen::OuterStride<>(symmetric.stride()));
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(input);
  Spectrum spectrum{std::vector<double>(size), Matrix(size, size)};
  for (std::int64_t c = 0; c < size; ++c) {
    spectrum.values[c] = solver.eigenvalues()[size - 1 - c];
    for (std::int64_t r = 0; r < size; ++r) {
      spectrum.vectors.at(r, c) = solver.eigenvectors()(r, size - 1 - c);
    }
  }
  return spectrum;
}

}  // namespace sumcor
