#include "worker/counts/count_rows.h"

#include "core/base/status.h"
#include "core/data/missing_values.h"
#include "core/data/packed.h"
#include "core/data/view_checks.h"
#include "worker/counts/tiled_rows.h"

namespace sumcor {
namespace {

// A task is one row: its step, then the normalisation's kind, unit and any inverse frequencies.
enum class ChunkStep { kSurvey, kNormalize, kMultiply, kMultiplyTransposed };
constexpr std::int64_t kTaskHead = 3;

class ChunkedRows final : public CountRows {
 public:
  explicit ChunkedRows(const View& view)
      : ask_(PackedOf(view)->elsewhere), rows_(view.rows()), cols_(view.cols()) {}

  CountSurvey Survey(ThreadPool& /*pool*/, Normalization::Kind kind) override {
    normalization_.kind = kind;
    const ChunkNumbers found = Ask(ChunkStep::kSurvey, {}, rows_ * CountSurvey::kFields, cols_);
    return {found.by_row, found.common};
  }
  ColumnSums Normalize(ThreadPool& /*pool*/, const Normalization& normalization) override {
    normalization_ = normalization;
    const ChunkNumbers found = Ask(ChunkStep::kNormalize, {}, rows_, 2 * cols_);
    return {found.by_row, found.common};
  }
  void Multiply(ThreadPool& /*pool*/, const MatrixView& by_column,
                const MatrixView& by_row) override {
    Copy(by_row, ToMatrix(Ask(ChunkStep::kMultiply, {.common = ToDense(by_column)},
                              rows_ * by_row.cols(), 0)
                              .by_row));
  }
  void MultiplyTransposed(ThreadPool& /*pool*/, const MatrixView& by_row,
                          const MatrixView& by_column) override {
    Copy(by_column, ToMatrix(Ask(ChunkStep::kMultiplyTransposed, {.by_row = ToDense(by_row)}, 0,
                                 cols_ * by_row.cols())
                                 .common));
  }

 private:
  ChunkNumbers Ask(ChunkStep step, const ChunkNumbers& given, std::int64_t by_row,
                   std::int64_t common) const {
    std::vector<double> task = {static_cast<double>(step), static_cast<double>(normalization_.kind),
                                normalization_.unit};
    task.insert(task.end(), normalization_.idf.begin(), normalization_.idf.end());
    absl::StatusOr<ChunkNumbers> found = ask_({1, std::ssize(task), task}, given);
    if (!found.ok()) throw ChunksFailed(found.status());
    if (std::ssize(found->by_row.values) != by_row || std::ssize(found->common.values) != common ||
        (by_row > 0 && found->by_row.rows != rows_))
      throw ChunksFailed(BadInput(
          "the chunks do not make up {} × {}. Give chunks that stay as they are", rows_, cols_));
    return *std::move(found);
  }

  const AskChunks ask_;
  const std::int64_t rows_;
  const std::int64_t cols_;
  Normalization normalization_;
};

absl::StatusOr<ChunkNumbers> TakeStep(const View& chunk, ChunkStep step,
                                      const Normalization& normalization,
                                      const ChunkNumbers& given) {
  ThreadPool alone(1);
  TiledRows rows(chunk);
  if (step == ChunkStep::kSurvey) {
    RETURN_IF_ERROR(CheckCounts(chunk, normalization.kind));
    const CountSurvey survey = rows.Survey(alone, normalization.kind);
    return ChunkNumbers{survey.rows, survey.rows_with};
  }
  if (step == ChunkStep::kNormalize) {
    const ColumnSums sums = rows.Normalize(alone, normalization);
    return ChunkNumbers{sums.offsets, sums.sums};
  }
  const bool forward = step == ChunkStep::kMultiply;
  const DenseMatrix& thin = forward ? given.common : given.by_row;
  if (thin.rows != (forward ? chunk.cols() : chunk.rows()) || thin.cols < 1)
    return BadInput("the matrix is not that of this chunk");
  rows.Store(alone, normalization);
  const Matrix in = Cast(ToMatrix(thin), Precision::kFloat);
  const Matrix out(forward ? chunk.rows() : chunk.cols(), thin.cols, Precision::kFloat);
  forward ? rows.Multiply(alone, in, out) : rows.MultiplyTransposed(alone, in, out);
  return forward ? ChunkNumbers{.by_row = ToDense(out)} : ChunkNumbers{.common = ToDense(out)};
}

}  // namespace

std::unique_ptr<CountRows> CountRows::Of(View view) {
  if (const PackedEntries* packed = PackedOf(view); packed != nullptr && packed->elsewhere)
    return std::make_unique<ChunkedRows>(view);
  return std::make_unique<TiledRows>(std::move(view));
}

absl::StatusOr<ChunkNumbers> AnswerForChunk(const View& chunk, const DenseMatrix& task,
                                            const ChunkNumbers& given) {
  RETURN_IF_ERROR(CheckView(chunk));
  if (chunk.kind() == ViewKind::kText || MissingCells(chunk) > 0)
    return BadInput("a wide view in chunks must hold numbers, with none missing");
  const Array<double>& words = task.values;
  if (std::ssize(words) < kTaskHead ||
      !(words[0] >= 0 && words[0] <= 3 && words[1] >= 0 &&
        words[1] < static_cast<double>(kNormalizationNames.size())))
    return BadInput("the task is not one that a fit gave");
  const auto step = static_cast<ChunkStep>(words[0]);
  const Normalization normalization{static_cast<Normalization::Kind>(words[1]),
                                    words[2],
                                    0,
                                    {words.begin() + kTaskHead, words.end()}};
  if (normalization.kind == Normalization::kTfIdf && step != ChunkStep::kSurvey &&
      std::ssize(normalization.idf) != chunk.cols())
    return BadInput("the chunk has other columns than the rest");
  return CatchingBadAlloc([&] { return TakeStep(chunk, step, normalization, given); });
}

}  // namespace sumcor
