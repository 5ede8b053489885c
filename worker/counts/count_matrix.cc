#include "worker/counts/count_matrix.h"

#include <cmath>

#include "core/base/tuning.h"
#include "core/data/subset.h"
#include "worker/matrix/low_rank.h"
#include "worker/matrix/nuisance.h"

namespace sumcor {
namespace {

class CountMatrix final : public DataMatrix {
 public:
  CountMatrix(std::unique_ptr<CountRows> counts, const ColumnSums& sums, Columns described,
              bool center, const LowRankPart& part)
      : DataMatrix(sums.offsets.rows, std::move(described)),
        counts_(std::move(counts)),
        center_(center),
        part_{Cast(part.basis, Precision::kFloat), Cast(part.loads, Precision::kFloat),
              part.subtracted},
        factors_(sums.sums.cols),
        sources_(columns().source.begin(), columns().source.end()) {
    for (std::int64_t j = 0; j < columns().size(); ++j)
      factors_[sources_[j]] = columns().scales[j] / std::sqrt(static_cast<double>(rows()));
  }

  std::variant<GramMatrix*, SparseDataMatrix*> storage() override { return {}; }
  Precision precision() const override { return Precision::kFloat; }
  std::int64_t stored_entries() const override { return 0; }

  void Multiply(ThreadPool& pool, const MatrixView& weights, const MatrixView& scores) override {
    Forward(pool, PlaceRows(weights, sources_, std::ssize(factors_)), scores);
    part_.AddToProduct(pool, weights, scores);
  }

  void MultiplyTransposed(ThreadPool& pool, const MatrixView& thin,
                          const MatrixView& out) override {
    const Matrix all = Backward(pool, thin);
    for (std::int64_t j = 0; j < out.rows(); ++j)
      std::copy_n(all.row(sources_[j]), all.row_bytes(), out.row(j));
    part_.AddToTransposedProduct(pool, thin, out);
  }

  void MultiplyByRowProducts(ThreadPool& pool, const MatrixView& thin,
                             const MatrixView& out) override {
    part_.empty() ? Forward(pool, Backward(pool, thin), out)
                  : DataMatrix::MultiplyByRowProducts(pool, thin, out);
  }

 private:
  void Scale(ThreadPool& pool, const MatrixView& all) const {
    ForBlocks(pool, all, 0, [&](const Block& block) {
      ScaleRows(block(all), std::span(factors_).subspan(block.begin()));
    });
  }

  // These two have a row for every raw column.
  void Forward(ThreadPool& pool, const MatrixView& all, const MatrixView& scores) {
    Scale(pool, all);
    counts_->Multiply(pool, all, scores);
    if (center_) CenterColumns(pool, scores);
  }

  Matrix Backward(ThreadPool& pool, const MatrixView& thin) {
    const Matrix centred = Clone(thin);
    if (center_) CenterColumns(pool, centred);
    Matrix all(std::ssize(factors_), thin.cols(), Precision::kFloat, nullptr, Contents::kAnything);
    counts_->MultiplyTransposed(pool, centred, all);
    Scale(pool, all);
    return all;
  }

  const std::unique_ptr<CountRows> counts_;
  const bool center_;
  const LowRankPart part_;
  std::vector<double> factors_;
  const RowList sources_;
};

}  // namespace

std::unique_ptr<DataMatrix> MakeCountMatrix(ThreadPool& pool, std::unique_ptr<CountRows> rows,
                                            const ColumnSums& sums,
                                            const Preprocessing& preprocessing) {
  const auto count = static_cast<double>(sums.offsets.rows);
  Columns columns;
  for (std::int32_t c = 0; c < sums.sums.cols; ++c) {
    const double mean = preprocessing.center ? sums.sums(0, c) / count : 0;
    const double variance = sums.sums(1, c) / count - mean * mean;
    // What is left of a constant's squares is rounding.
    columns.Add(c, mean, variance > 1e-9 * mean * mean ? variance : 0, preprocessing);
  }
  Adjusted adjusted;
  if (preprocessing.nuisance != nullptr) {
    const auto coordinates = [&](const std::vector<std::int32_t>& slots, std::int64_t kept) {
      const MatrixView basis = preprocessing.nuisance->basis;
      const Matrix all(sums.sums.cols, basis.cols(), Precision::kFloat);
      if (basis.cols() > 0) rows->MultiplyTransposed(pool, Cast(basis, Precision::kFloat), all);
      return PlaceRows(Cast(all, Precision::kDouble), RowList(slots.begin(), slots.end()), kept);
    };
    adjusted = Adjust(sums.offsets.rows, sums.sums.cols, coordinates, preprocessing,
                      tuning::kExplainedInFloat, columns);
  }
  return std::make_unique<CountMatrix>(std::move(rows), sums, std::move(columns),
                                       preprocessing.center, adjusted.part);
}

}  // namespace sumcor
