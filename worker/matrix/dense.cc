#include "worker/matrix/dense.h"

#include <algorithm>
#include <cmath>

#include <absl/functional/function_ref.h>

#include "core/base/tuning.h"
#include "core/linalg/blocking.h"
#include "core/linalg/large_product.h"
#include "core/linalg/matrix_ops.h"
#include "worker/matrix/duplicate_columns.h"
#include "worker/matrix/gram.h"
#include "worker/matrix/low_rank.h"

namespace sumcor {
namespace {

// X, made from the raw view piece by piece.
struct DenseRecipe {
  // Sets `out` to the columns of X from `first` on.
  void Fill(ThreadPool& pool, const Columns& columns, std::int64_t first,
            const MatrixView& out) const {
    const std::int64_t count = out.cols();
    const std::int32_t* const source = columns.source.data() + first;
    const double* const means = columns.means.data() + first;
    const double* const scales = columns.scales.data() + first;
    const double factor = 1 / std::sqrt(static_cast<double>(raw.rows));
    const bool contiguous = count > 0 && source[count - 1] - source[0] == count - 1;
    ForBlocks(pool, out, 0, [&](const Block& block) {
      for (std::int64_t r = block.begin(); r < block.end(); ++r) {
        const double* from = raw.values.data() + r * raw.cols + (contiguous ? source[0] : 0);
        double* __restrict to = out.row<double>(r);
        if (contiguous && count < raw.cols) PrefetchRun(from, 2 * raw.cols, count);
        for (std::int64_t j = 0; contiguous && j < count; ++j)
          to[j] = (from[j] - means[j]) * scales[j] * factor;
        for (std::int64_t j = 0; !contiguous && j < count; ++j)
          to[j] = (from[source[j]] - means[j]) * scales[j] * factor;
      }
    });
    if (!part.empty() && count > 0)
      AddProduct(pool, out, part.basis,
                 part.Signed(Transposed(part.loads.Rows(first, first + count))));
  }

  DenseMatrix raw;
  LowRankPart part;
};

// Holds X if it is tall and Xᵀ if it is wide.
class DenseDataMatrix final : public GramMatrix {
 public:
  DenseDataMatrix(ThreadPool& pool, const DenseRecipe& recipe, Columns described)
      : GramMatrix(recipe.raw.rows, std::move(described)), stored_(rows(), columns().size()) {
    recipe.Fill(pool, columns(), 0, stored_);
    if (wide()) stored_ = Transposed(stored_);
  }
  DenseDataMatrix(Matrix x, Columns described)
      : GramMatrix(x.rows(), std::move(described)),
        stored_(wide() ? Transposed(x) : std::move(x)) {}

  std::int64_t stored_entries() const override { return rows() * columns().size(); }
  MatrixView transposed() const override { return wide() ? MatrixView(stored_) : MatrixView(); }

  void Multiply(ThreadPool& pool, const MatrixView& weights, const MatrixView& scores) override {
    Apply(pool, wide(), weights, scores);
  }

  void MultiplyTransposed(ThreadPool& pool, const MatrixView& thin,
                          const MatrixView& out) override {
    Apply(pool, !wide(), thin, out);
  }

 private:
  Matrix ComputeGram(ThreadPool& pool) const override { return LargeGram(pool, stored_); }

  void Apply(ThreadPool& pool, bool across, const MatrixView& in, const MatrixView& out) const {
    if (across) return Copy(out, CrossProduct(pool, stored_, in));
    sumcor::Multiply(pool, out, stored_, in);
  }

  Matrix stored_;
};

// A wide view whose steps need only XXᵀ. Its few passes over the raw view cost less than a copy.
class StreamedDataMatrix final : public GramMatrix {
 public:
  StreamedDataMatrix(DenseRecipe recipe, Columns described)
      : GramMatrix(recipe.raw.rows, std::move(described)), recipe_(std::move(recipe)) {}

  std::int64_t stored_entries() const override { return rows() * columns().size(); }
  bool streamed() const override { return true; }

  void Multiply(ThreadPool& pool, const MatrixView& weights, const MatrixView& scores) override {
    SetZero(scores);
    ForPieces(pool, 0, columns().size(), kPiece, [&](std::int64_t first, const MatrixView& piece) {
      AddProduct(pool, scores, piece, weights.Rows(first, first + piece.cols()));
    });
  }

  void MultiplyTransposed(ThreadPool& pool, const MatrixView& thin,
                          const MatrixView& out) override {
    constexpr std::int64_t kTask = 16 * kPiece;

    pool.For(DivideUp(columns().size(), kTask), [&](std::int64_t task) {
      ThreadPool alone(1);
      ForPieces(alone, task * kTask, std::min(columns().size(), (task + 1) * kTask), kPiece,
                [&](std::int64_t first, const MatrixView& piece) {
                  Gemm(out.Rows(first, first + piece.cols()), piece, thin, {.transpose_a = true});
                });
    });
  }

 private:
  static constexpr std::int64_t kPiece = 120;

  Matrix ComputeGram(ThreadPool& pool) const override {
    constexpr std::int64_t kGramPiece = 500;  // Rows that are a power of two apart crowd the cache.

    Matrix gram(rows(), rows());
    ForPieces(pool, 0, columns().size(), kGramPiece, [&](std::int64_t, const MatrixView& piece) {
      MultiplyAdd(pool, gram, 1, piece, Strided(piece).T(), Triangle::kUpper);
    });
    MirrorUpper(gram);
    return gram;
  }

  void ForPieces(ThreadPool& pool, std::int64_t first, std::int64_t last, std::int64_t width,
                 absl::FunctionRef<void(std::int64_t first, const MatrixView& piece)> use) const {
    for (Matrix piece; first < last; first += width) {
      if (const std::int64_t count = std::min(width, last - first); count != piece.cols())
        piece = Matrix(rows(), count);
      recipe_.Fill(pool, columns(), first, piece);
      use(first, piece);
    }
  }

  DenseRecipe recipe_;
};

}  // namespace

std::unique_ptr<DataMatrix> MakeDataMatrix(ThreadPool& pool, Matrix columns) {
  const std::vector<double> squares = ColumnSquares(pool, columns);
  Columns described;
  described.Resize(columns.cols());
  for (std::int32_t j = 0; j < columns.cols(); ++j)
    described.Set(j, j, 0, squares[j], {.scale = Scale::kNone});
  return std::make_unique<DenseDataMatrix>(std::move(columns), std::move(described));
}

std::unique_ptr<DataMatrix> MakeDataMatrix(ThreadPool& pool, const DenseMatrix& raw,
                                           const Preprocessing& preprocessing) {
  constexpr std::int64_t kCachedEntries = 1 << 17;

  Columns columns = DescribeColumns(pool, raw, preprocessing);
  if (preprocessing.merge_duplicates) MergeDuplicates(raw, columns);
  DenseRecipe recipe{raw, {}};
  if (preprocessing.nuisance != nullptr)
    recipe.part = Adjust({"", raw}, preprocessing, tuning::kExplainedInDouble, columns).part;
  if (preprocessing.only_exact_steps && columns.size() >= raw.rows &&
      columns.size() * raw.rows > kCachedEntries)
    return std::make_unique<StreamedDataMatrix>(std::move(recipe), std::move(columns));
  return std::make_unique<DenseDataMatrix>(pool, recipe, std::move(columns));
}

}  // namespace sumcor
