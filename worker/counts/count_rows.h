// All that the fit of a large count view needs of its rows. Each step is a sum over chunks of them.
#ifndef SUMCOR_WORKER_COUNTS_COUNT_ROWS_H_
#define SUMCOR_WORKER_COUNTS_COUNT_ROWS_H_

#include <memory>

#include "core/data/normalization.h"
#include "core/linalg/matrix.h"
#include "sumcor/chunks.h"

namespace sumcor {

struct ColumnSums {
  DenseMatrix offsets;  // One column, with NormalizeRow's result for each row.
  DenseMatrix sums;     // 2 × columns: of the normalised values, and of their squares.
};

// Normalize comes before the products, which are with the normalised rows N, in floats.
class CountRows {
 public:
  // The view must have no NaN.
  static std::unique_ptr<CountRows> Of(View view);
  virtual ~CountRows() = default;

  virtual CountSurvey Survey(ThreadPool& pool, Normalization::Kind kind) = 0;
  virtual ColumnSums Normalize(ThreadPool& pool, const Normalization& normalization) = 0;
  // by_row = N · by_column
  virtual void Multiply(ThreadPool& pool, const MatrixView& by_column,
                        const MatrixView& by_row) = 0;
  // by_column = Nᵀ · by_row
  virtual void MultiplyTransposed(ThreadPool& pool, const MatrixView& by_row,
                                  const MatrixView& by_column) = 0;
};

// What leaves a step whose chunks could not be asked.
struct ChunksFailed : std::exception {
  explicit ChunksFailed(absl::Status status) : status(std::move(status)) {}
  absl::Status status;
};

template <typename Body>
auto CatchingFailedChunks(Body body) -> decltype(body()) {
  try {
    return body();
  } catch (const ChunksFailed& failure) {
    return failure.status;
  }
}

}  // namespace sumcor

#endif  // SUMCOR_WORKER_COUNTS_COUNT_ROWS_H_
