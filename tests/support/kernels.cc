#include "tests/support/kernels.h"

#include <cmath>
#include <numeric>

namespace sumcor::test {

std::vector<Penalty> Penalties() {
  return {{},
          {.ridge = 0.3},
          {.l1 = 0.05},
          {.l21 = 0.1},
          {.ridge = 0.1, .l1 = 0.02, .l21 = 0.05},
          {.nonneg = true},
          {.l1 = 0.02, .l21 = 0.05, .nonneg = true}};
}

std::vector<double> RowMinimum(std::vector<double> pull, double curvature, const Penalty& penalty) {
  for (double& z : pull)
    z = penalty.nonneg && z < 0 ? 0 : std::copysign(std::max(0.0, std::abs(z) - penalty.l1), z);
  const double norm = std::sqrt(std::inner_product(pull.begin(), pull.end(), pull.begin(), 0.0));
  for (double& z : pull)
    z *= norm > penalty.l21 ? (1 - penalty.l21 / norm) / (curvature + 2 * penalty.ridge) : 0;
  return pull;
}

double ScalarDescent(const Table& columns, const Penalty& penalty, Table& q, Table& residual) {
  double steps = 0;
  for (std::size_t j = 0; j < columns.size(); ++j) {
    const double norm =
        std::inner_product(columns[j].begin(), columns[j].end(), columns[j].begin(), 0.0);
    std::vector<double> pull = Times({columns[j]}, residual)[0];
    for (std::size_t k = 0; k < pull.size(); ++k) pull[k] += norm * q[j][k];
    const std::vector<double> next = RowMinimum(pull, norm, penalty);
    for (std::size_t k = 0; k < pull.size(); ++k) {
      steps += norm * std::pow(next[k] - q[j][k], 2);
      for (std::size_t r = 0; r < residual.size(); ++r)
        residual[r][k] -= columns[j][r] * (next[k] - q[j][k]);
    }
    q[j] = next;
  }
  return steps;
}

namespace {

std::string NameOf(const testing::TestParamInfo<InstructionSet>& info) {
  return std::vector<std::string>{"Baseline", "Sse4", "Avx2", "Avx512"}[info.index];
}

INSTANTIATE_TEST_SUITE_P(EveryInstructionSet, Kernels,
                         testing::Values(InstructionSet::kBaseline, InstructionSet::kSse4,
                                         InstructionSet::kAvx2, InstructionSet::kAvx512),
                         NameOf);

}  // namespace
}  // namespace sumcor::test
