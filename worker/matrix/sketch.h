// Random mixtures of a view's columns, which show its rank and can start a solve.
#ifndef SUMCOR_WORKER_MATRIX_SKETCH_H_
#define SUMCOR_WORKER_MATRIX_SKETCH_H_

#include <cstdint>

#include "sumcor/options.h"
#include "worker/matrix/data_matrix.h"

namespace sumcor {

// Random mixtures of some of the columns. The weights are so small that a solve can treat them as
// zero.
struct Sketch {
  Matrix weights;  // Of every `step`-th column. The others have none.
  Matrix scores;
  std::int64_t rank = 0;  // Of X, or the width asked for if that is smaller.
  std::int64_t step = 1;

  Matrix AllWeights(std::int64_t columns) const;
};

Sketch SketchOf(ThreadPool& pool, DataMatrix& matrix, std::int64_t width, std::uint64_t seed);

// The rank of a Gram matrix, or `most` if that is smaller. Eigenvalues below this share do not
// count.
std::int64_t RankWithin(ThreadPool& pool, const MatrixView& gram, std::int64_t most,
                        double least_share);

// Whether a view of this precision begins with a random mixture of its columns as its scores. For
// coordinate descent, that is worth about one iteration of the spectral start.
bool StartsFromSketch(const FitOptions& options, Precision precision);

}  // namespace sumcor

#endif  // SUMCOR_WORKER_MATRIX_SKETCH_H_
