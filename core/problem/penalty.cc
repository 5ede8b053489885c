#include "core/problem/penalty.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include <fmt/format.h>

#include "core/base/strings.h"
#include "core/linalg/dense_kernels.h"
#include "core/linalg/descent_kernels.h"

namespace sumcor {

Strengths Penalty::strengths() const {
  return {ridge,
          l1,
          l21,
          smooth,
          nonneg,
          graph ? &graph->adjacency : nullptr,
          graph ? graph->degrees.data() : nullptr};
}

bool Penalty::IsOnlyRidge() const {
  return !selects() && smooth == 0 && (tuned & ~kRidgeTerm.bit) == 0;
}

bool Penalty::StaysRotatable() const { return rotatable() && (tuned & kL1Term.bit) == 0; }

bool Penalty::mergeable() const {
  return smooth == 0 && (tuned & kSmoothTerm.bit) == 0 && negatable();
}

Penalty Penalty::Times(double factor) const {
  Penalty scaled = *this;
  for (const PenaltyTerm& term : kPenaltyTerms) scaled.*term.strength *= factor;
  return scaled;
}

double Penalty::Value(const MatrixView& weights) const {
  double value = ridge > 0 ? ridge * Dot(weights, weights) : 0;
  if (graph) value += smooth * graph->Roughness(weights);
  return l1 > 0 || l21 > 0 ? value + SparseNorms(l1, l21, weights) : value;
}

Matrix Penalty::Gradient(const MatrixView& weights) const {
  Matrix gradient = Matrix::Like(weights);
  Combine(gradient, {{2 * ridge, weights}});
  if (graph) graph->AddLaplacian(2 * smooth, weights, gradient);
  if (!selects()) return gradient;
  WithType(weights.precision(), [&]<typename T>(T) {
    for (std::int64_t j = 0; j < weights.rows(); ++j) {
      const MatrixView row = weights.Rows(j, j + 1);
      const double norm = std::sqrt(Dot(row, row));
      for (std::int64_t k = 0; k < weights.cols() && norm > 0; ++k) {
        const double q = row(0, k);
        if (q != 0) gradient.row<T>(j)[k] += static_cast<T>(std::copysign(l1, q) + l21 * q / norm);
      }
    }
  });
  return gradient;
}

std::string Penalty::ToString() const {
  std::vector<std::string> terms;
  for (const PenaltyTerm& term : kPenaltyTerms) {
    if ((tuned & term.bit) != 0) terms.push_back(fmt::format("{}:cv", term.name));
    if (this->*term.strength > 0)
      terms.push_back(fmt::format("{}:{}", term.name, this->*term.strength));
  }
  if (nonneg) terms.emplace_back("nonneg");
  if (custom) terms.emplace_back("custom");
  if (merged && !terms.empty()) terms.emplace_back("merged");
  return terms.empty() ? "none" : Join(terms, "+");
}

double ThreeDigits(double strength) {
  return ParseNumber<double>(fmt::format("{:.3g}", strength)).value_or(strength);
}

}  // namespace sumcor
