#include "core/linalg/cosine_transform.h"

#include <complex>
#include <numbers>
#include <unsupported/Eigen/FFT>
#include <vector>

namespace sumcor {
namespace {

// Row k's cosine at row r is the real part of phases[k] · e^(−2πi k r / 2n).
void TransformColumns(const MatrixView& rows, bool back) {
  const std::int64_t n = rows.rows();
  const auto size = static_cast<double>(n);
  std::vector<std::complex<double>> phases(n);
  for (std::int64_t k = 0; k < n; ++k)
    phases[k] = std::polar(std::sqrt((k == 0 ? 1 : 2) / size),
                           -std::numbers::pi * static_cast<double>(k) / (2 * size));
  Eigen::FFT<double> fft;
  std::vector<std::complex<double>> in(2 * n);
  std::vector<std::complex<double>> out(2 * n);
  for (std::int64_t c = 0; c < rows.cols(); ++c) {
    for (std::int64_t r = 0; r < n; ++r) in[r] = back ? phases[r] * rows(r, c) : rows(r, c);
    fft.fwd(out.data(), in.data(), 2 * n);
    for (std::int64_t r = 0; r < n; ++r)
      rows.at(r, c) = (back ? out[r] : phases[r] * out[r]).real();
  }
}

}  // namespace

std::int64_t QuickCosineLength(std::int64_t rows) {
  constexpr std::int64_t kLargestFactor = 200;
  for (;; --rows) {
    std::int64_t rest = rows;
    for (std::int64_t factor = 2; factor <= kLargestFactor; ++factor) {
      while (rest > 1 && rest % factor == 0) rest /= factor;
    }
    if (rest <= 1) return rows;
  }
}

void IntoCosines(const MatrixView& rows) { TransformColumns(rows, false); }
void OutOfCosines(const MatrixView& rows) { TransformColumns(rows, true); }

}  // namespace sumcor
