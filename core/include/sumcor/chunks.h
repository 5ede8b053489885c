// Fitting a wide sparse view whose rows lie in chunks elsewhere. The fit asks each chunk for sums
// and for products with thin matrices, and never for its rows.
#ifndef SUMCOR_CHUNKS_H_
#define SUMCOR_CHUNKS_H_

#include <cstdint>
#include <functional>

#include <absl/status/statusor.h>

#include "sumcor/view.h"

namespace sumcor {

// A question or an answer. Either matrix may be empty.
struct ChunkNumbers {
  // One row for each sample. A chunk gets its own rows of a question's, and the answers' are
  // stacked.
  DenseMatrix by_row = {};
  // Every chunk gets all of a question's, and the answers' are added up.
  DenseMatrix common = {};
};

// Has AnswerForChunk run on each chunk, and joins the answers. It may be called from any thread.
using AskChunks =
    std::function<absl::StatusOr<ChunkNumbers>(const DenseMatrix& task, const ChunkNumbers& given)>;

// For Fit, beside other views with the same rows in the same order. Its rank is always limited.
View ViewOfChunks(std::int64_t rows, std::int64_t cols, AskChunks ask);
absl::StatusOr<ChunkNumbers> AnswerForChunk(const View& chunk, const DenseMatrix& task,
                                            const ChunkNumbers& given);

}  // namespace sumcor

#endif  // SUMCOR_CHUNKS_H_
