#include "worker/matrix/dense.h"

#include <cmath>

#include "core/base/tuning.h"
#include "core/linalg/matrix_ops.h"
#include "worker/matrix/duplicate_columns.h"
#include "worker/matrix/gram.h"
#include "worker/matrix/low_rank.h"

namespace sumcor {
namespace {

// Holds X if it is tall and Xᵀ if it is wide.
class DenseDataMatrix final : public GramMatrix {
 public:
  DenseDataMatrix(std::int64_t rows, Columns columns, Matrix x)
      : GramMatrix(rows, std::move(columns)), stored_(wide() ? Transposed(x) : std::move(x)) {}

  std::int64_t stored_entries() const override { return rows() * columns().size(); }
  MatrixView transposed() const override { return stored_; }
  void Multiply(ThreadPool& pool, const MatrixView& weights, const MatrixView& scores) override {
    Apply(pool, wide(), weights, scores);
  }
  void MultiplyTransposed(ThreadPool& pool, const MatrixView& thin,
                          const MatrixView& out) override {
    Apply(pool, !wide(), thin, out);
  }

 private:
  Matrix ComputeGram(ThreadPool& pool) const override { return Gram(pool, stored_); }

  void Apply(ThreadPool& pool, bool across, const MatrixView& in, const MatrixView& out) const {
    if (across) return Copy(out, CrossProduct(pool, stored_, in));
    sumcor::Multiply(pool, out, stored_, in);
  }

  Matrix stored_;
};

}  // namespace

std::unique_ptr<DataMatrix> MakeDataMatrix(ThreadPool& pool, const DenseMatrix& raw,
                                           const Preprocessing& preprocessing) {
  Columns columns = DescribeColumns(raw, preprocessing);
  if (preprocessing.merge_duplicates) MergeDuplicates(raw, columns);
  LowRankPart part;
  if (preprocessing.nuisance != nullptr)
    part = Adjust({"", raw}, preprocessing, tuning::kExplainedInDouble, columns).part;
  Matrix x(raw.rows, columns.size());
  const double factor = 1 / std::sqrt(static_cast<double>(raw.rows));
  for (std::int64_t r = 0; r < raw.rows; ++r) {
    double* row = x.row<double>(r);
    for (std::int64_t j = 0; j < columns.size(); ++j) {
      row[j] = (raw(r, columns.source[j]) - columns.means[j]) * columns.scales[j] * factor;
    }
  }
  if (!part.empty() && columns.size() > 0)
    AddProduct(pool, x, part.basis, part.Signed(Transposed(part.loads)));
  return std::make_unique<DenseDataMatrix>(raw.rows, std::move(columns), std::move(x));
}

}  // namespace sumcor
