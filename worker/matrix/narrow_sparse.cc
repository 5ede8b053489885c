#include "worker/matrix/narrow_sparse.h"

#include <algorithm>
#include <cmath>

#include "core/base/tuning.h"
#include "core/data/sparse_matrix.h"
#include "core/linalg/matrix_ops.h"
#include "core/linalg/symmetric_eigen.h"
#include "worker/matrix/gram.h"

namespace sumcor {
namespace {

// X is the stored rows, minus `means` in every row, plus a LowRankPart.
class NarrowSparseMatrix final : public GramMatrix {
 public:
  NarrowSparseMatrix(const SparseMatrix& raw, const Columns& columns, const LowRankPart& part)
      : GramMatrix(raw.rows, columns),
        means_(columns.size(), 1),
        part_{Clone(part.basis), Clone(part.loads), part.subtracted} {
    const double root = std::sqrt(static_cast<double>(raw.rows));
    std::vector<std::int32_t> slots(raw.cols, -1);
    std::vector<std::int32_t> whole;  // Stored centred, since the mean exceeds the spread.
    std::vector<double> stored_means(columns.size());
    for (std::int32_t j = 0; j < columns.size(); ++j) {
      slots[columns.source[j]] = j;
      const bool centred =
          std::pow(columns.means[j] * columns.scales[j], 2) > columns.squared_norms[j];
      if (centred) whole.push_back(j);
      stored_means[j] = centred ? columns.means[j] : 0;
    }
    std::vector<Triplet> triplets;
    for (std::int32_t r = 0; r < raw.rows; ++r) {
      for (const std::int32_t j : whole) triplets.push_back({r, j, -stored_means[j]});
      for (std::int64_t at = raw.row_starts[r]; at < raw.row_starts[r + 1]; ++at) {
        if (const std::int32_t j = slots[raw.columns[at]]; j >= 0)
          triplets.push_back({r, j, raw.values[at]});
      }
    }
    x_ = WithoutRepeats(FromTriplets(raw.rows, columns.size(), triplets));
    std::vector<double> values(x_.values.size());
    for (std::size_t at = 0; at < values.size(); ++at)
      values[at] = x_.values[at] * columns.scales[x_.columns[at]] / root;
    x_.values = std::move(values);
    // Of the values as stored, rounding and all: the smallest eigenvalues would magnify any
    // mismatch.
    ForEntries(0, rows(), [&](std::int64_t, std::int32_t j, double x) {
      if (columns.means[j] != 0) means_.at(j, 0) += x / static_cast<double>(raw.rows);
    });
  }

  std::int64_t stored_entries() const override { return std::ssize(x_.values); }

  void Multiply(ThreadPool& pool, const MatrixView& weights, const MatrixView& scores) override {
    const Matrix offset = CrossProduct(pool, means_, weights);
    ForBlocks(pool, scores, 0, [&](const Block& block) {
      SetZero(block(scores));
      ForEntries(block.begin(), block.end(), [&](std::int64_t r, std::int32_t j, double x) {
        AddRow(x, weights, j, scores, r);
      });
      Combine(block(scores), {{1, block(scores)}, {-1, offset}});
    });
    part_.AddToProduct(pool, weights, scores);
  }

  void MultiplyTransposed(ThreadPool& pool, const MatrixView& thin,
                          const MatrixView& out) override {
    const Matrix negated_sums(1, thin.cols());
    AddColumnSums(thin, negated_sums.row<double>(0));
    Combine(negated_sums, {{-1, negated_sums}});
    Gemm(out, means_, negated_sums);
    ForEntries(0, rows(),
               [&](std::int64_t r, std::int32_t j, double x) { AddRow(x, thin, r, out, j); });
    part_.AddToTransposedProduct(pool, thin, out);
  }

 private:
  Matrix ComputeGram(ThreadPool& pool) const override {
    Matrix gram = Gram(pool, Transposed(means_));
    Combine(gram, {{-static_cast<double>(rows()), gram}});
    ForEntries(0, rows(), [&](std::int64_t r, std::int32_t a, double x) {
      double* row = gram.row<double>(a);
      ForEntries(r, r + 1, [&](std::int64_t, std::int32_t b, double y) { row[b] += x * y; });
    });
    part_.AddToGram(pool, gram);
    return gram;
  }

  template <typename Visit>
  void ForEntries(std::int64_t begin, std::int64_t end, Visit visit) const {
    for (std::int64_t r = begin; r < end; ++r) {
      for (std::int64_t at = x_.row_starts[r]; at < x_.row_starts[r + 1]; ++at)
        visit(r, x_.columns[at], x_.values[at]);
    }
  }

  static void AddRow(double factor, const MatrixView& in, std::int64_t from, const MatrixView& out,
                     std::int64_t to) {
    const double* source = in.row<double>(from);
    double* target = out.row<double>(to);
    for (std::int64_t k = 0; k < in.cols(); ++k) target[k] += factor * source[k];
  }

  SparseMatrix x_;
  Matrix means_;  // One column.
  LowRankPart part_;
};

}  // namespace

std::unique_ptr<DataMatrix> MakeNarrowSparse(ThreadPool& pool, const SparseMatrix& raw,
                                             const Columns& columns, const LowRankPart& part) {
  if (columns.size() < 2 || columns.size() > std::min(tuning::kMaxNarrowColumns, raw.rows / 2))
    return nullptr;
  auto matrix = std::make_unique<NarrowSparseMatrix>(raw, columns, part);
  const Matrix correlation = Clone(matrix->gram(pool));
  for (std::int64_t a = 0; a < columns.size(); ++a) {
    for (std::int64_t b = 0; b < columns.size(); ++b) {
      correlation.at(a, b) /=
          std::sqrt(columns.squared_norms[a]) * std::sqrt(columns.squared_norms[b]);
    }
  }
  // Exact dependence does no harm: no step needs to move along it.
  const Spectrum spectrum = Decompose(correlation);
  const std::int64_t rank = spectrum.Rank(1e-13);
  return rank > 0 && spectrum.values[rank - 1] < tuning::kSmallEigenvalue ? std::move(matrix)
                                                                          : nullptr;
}

}  // namespace sumcor
