// The vector kernels are tested against scalar references, on every instruction set that this CPU
// has.
#ifndef SUMCOR_TESTS_SUPPORT_KERNELS_H_
#define SUMCOR_TESTS_SUPPORT_KERNELS_H_

#include <array>
#include <vector>

#include "core/linalg/matrix.h"
#include "core/linalg/simd_dispatch.h"
#include "core/problem/penalty.h"
#include "tests/support/data.h"

namespace sumcor::test {

inline constexpr std::array kWidths = {1, 5, 8, 13, 24, 100, 131};
inline constexpr std::array kPrecisions = {Precision::kFloat, Precision::kDouble};

inline Table TableOf(const MatrixView& matrix) { return ToTable(ToDense(matrix)); }
inline double Slack(Precision precision) { return precision == Precision::kFloat ? 2e-5 : 1e-12; }

std::vector<Penalty> Penalties();

// argmin ½ curvature ‖q‖² − <pull, q> + penalty
std::vector<double> RowMinimum(std::vector<double> pull, double curvature, const Penalty& penalty);

// One pass of coordinate descent over explicit columns. Returns Σ ‖x_j‖² ‖Δq_j‖².
double ScalarDescent(const Table& columns, const Penalty& penalty, Table& q, Table& residual);

class Kernels : public testing::TestWithParam<InstructionSet> {
  void SetUp() override {
    if (GetParam() > best_) GTEST_SKIP() << "this CPU lacks it";
    ChosenInstructionSet() = GetParam();
  }
  void TearDown() override { ChosenInstructionSet() = best_; }

  const InstructionSet best_ = ChosenInstructionSet();
};

}  // namespace sumcor::test

#endif  // SUMCOR_TESTS_SUPPORT_KERNELS_H_
