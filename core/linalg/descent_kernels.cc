#include "core/linalg/descent_kernels.h"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <utility>
#include <vector>

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/linalg/descent_kernels.cc"
#include <hwy/foreach_target.h>
#include "core/linalg/descent-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace sumcor::HWY_NAMESPACE {
namespace {

struct DenseColumn {
  using Value = double;
  static std::int64_t row(std::int64_t i) { return i; }
  double value(std::int64_t i) const { return values[i]; }
  template <int kVectors>
  void Prefetch(std::int64_t /*i*/, const double* /*rows*/, std::int64_t /*stride*/) const {}
  const double* values;
  std::int64_t size;
};

template <int kFixed>
double DescendDenseAs(const DenseColumns& x, std::span<const std::int32_t> order,
                      const RowPenalty<double> penalty, const MatrixView& weights,
                      const MatrixView& residual) {
  const std::int64_t width = kFixed > 0 ? kFixed * kLanes<double> : residual.stride();
  std::vector<double> work(width);
  double squared_steps = 0;
  for (const std::int32_t j : order) {
    const DenseColumn column{x.columns.row<double>(j), residual.rows()};
    if (x.covariance) {
      std::copy_n(residual.row<double>(j), width, work.data());
    } else {
      Gather<kFixed>(column, residual.row<double>(0), width, width, work.data());
    }
    if (!UpdateRow(penalty, x.squared_norms[j], j, weights.row<double>(0), width, width,
                   work.data()))
      continue;
    for (const double back : work) squared_steps += x.squared_norms[j] * back * back;
    Scatter<kFixed, false>(column, work.data(), width, width, residual.row<double>(0));
  }
  return squared_steps;
}

template <typename T>
void ShrinkAs(const RowPenalty<T> penalty, const MatrixView& weights) {
  for (std::int64_t j = 0; j < weights.rows(); ++j) {
    T* row = weights.row<T>(j);
    const Vec<T> factor = Fill(penalty.Minimize(1, weights.stride(), row));
    for (std::int64_t k = 0; k < weights.stride(); k += kLanes<T>) {
      Put(hn::Mul(factor, Get(row + k)), row + k);
    }
  }
}

template <typename T>
double SparseNormsAs(double l1, double l21, const MatrixView& weights) {
  double sum = 0;
  for (std::int64_t j = 0; j < weights.rows(); ++j) {
    Vec<T> absolute = Fill(T{});
    Vec<T> squares = Fill(T{});
    for (std::int64_t k = 0; k < weights.stride(); k += kLanes<T>) {
      const Vec<T> q = Get(weights.row<T>(j) + k);
      absolute = hn::Add(absolute, hn::Abs(q));
      squares = hn::MulAdd(q, q, squares);
    }
    sum += l1 * Total<T>(absolute) + l21 * std::sqrt(Total<T>(squares));
  }
  return sum;
}

}  // namespace

double SparseNormsKernel(double l1, double l21, const MatrixView& weights) {
  return weights.precision() == Precision::kFloat ? SparseNormsAs<float>(l1, l21, weights)
                                                  : SparseNormsAs<double>(l1, l21, weights);
}

double DescendDenseKernel(const DenseColumns& x, std::span<const std::int32_t> order,
                          const Strengths& penalty, const MatrixView& weights,
                          const MatrixView& residual) {
  double squared_steps = 0;
  WithFixedWidth<double>(residual.stride(), [&](auto fixed) HWY_ATTR {
    squared_steps =
        DescendDenseAs<fixed()>(x, order, RowPenalty<double>(penalty), weights, residual);
  });
  return squared_steps;
}

double DescendComponentKernel(const DenseColumns& x, std::span<const std::int32_t> order,
                              const Strengths& terms, const MatrixView& weights,
                              const MatrixView& residual) {
  constexpr std::int64_t kStep = kLanes<double>;
  const RowPenalty<double> penalty(terms);
  const std::int64_t size = residual.stride();
  double* const r = residual.row<double>(0);
  double* const q = weights.row<double>(0);
  double squared_steps = 0;
  for (const std::int32_t j : order) {
    const double* const column = x.columns.row<double>(j);
    const double norm = x.squared_norms[j];
    const double factor = 1 / (norm + penalty.curvature);
    const double gradient =
        Total<double>(SumVectors<double, true>(column, r, size, kStep)) + norm * q[j];
    const double next = factor * (gradient - std::clamp(gradient, penalty.lowest, penalty.l1));
    const double back = std::exchange(q[j], next) - next;
    if (back == 0) continue;
    squared_steps += norm * back * back;
    for (std::int64_t i = 0; i < size; i += kStep)
      Put(hn::MulAdd(Fill(back), Get(column + i), Get(r + i)), r + i);
  }
  return squared_steps;
}

void ShrinkKernel(const Strengths& penalty, const MatrixView& weights) {
  if (weights.precision() == Precision::kFloat) {
    ShrinkAs(RowPenalty<float>(penalty), weights);
  } else {
    ShrinkAs(RowPenalty<double>(penalty), weights);
  }
}

}  // namespace sumcor::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sumcor {
namespace {

[[maybe_unused]] bool AreDouble(const DenseColumns& x, const MatrixView& weights,
                                const MatrixView& residual) {
  return x.columns.precision() == Precision::kDouble && weights.precision() == Precision::kDouble &&
         residual.precision() == Precision::kDouble;
}

}  // namespace

double DescendDense(const DenseColumns& x, std::span<const std::int32_t> order,
                    const Strengths& penalty, const MatrixView& weights,
                    const MatrixView& residual) {
  assert(AreDouble(x, weights, residual) && weights.cols() == residual.cols() &&
         x.columns.cols() == residual.rows());
  return SUMCOR_DISPATCH(DescendDenseKernel)(x, order, penalty, weights, residual);
}
double DescendComponent(const DenseColumns& x, std::span<const std::int32_t> order,
                        const Strengths& penalty, const MatrixView& weights,
                        const MatrixView& residual) {
  assert(AreDouble(x, weights, residual) && weights.cols() == x.columns.rows() &&
         residual.cols() == x.columns.cols());
  return SUMCOR_DISPATCH(DescendComponentKernel)(x, order, penalty, weights, residual);
}
double SparseNorms(double l1, double l21, const MatrixView& weights) {
  return SUMCOR_DISPATCH(SparseNormsKernel)(l1, l21, weights);
}
void Shrink(const Strengths& penalty, const MatrixView& weights) {
  SUMCOR_DISPATCH(ShrinkKernel)(penalty, weights);
}

}  // namespace sumcor
#endif
