// How well each sample's scores in one view find its scores in another.
#ifndef SUMCOR_CORE_MODEL_RETRIEVAL_H_
#define SUMCOR_CORE_MODEL_RETRIEVAL_H_

#include <array>

#include "core/base/thread_pool.h"
#include "core/linalg/matrix.h"
#include "sumcor/summary.h"

namespace sumcor {

struct PairRetrieval {
  Retrieval euclidean;
  Retrieval cosine;
  Retrieval csls;
};

inline void AddShare(const Retrieval& part, double share, Retrieval& total) {
  total.aroc += share * part.aroc;
  total.nearest_neighbour += share * part.nearest_neighbour;
}

// How well row r of `a` finds row r of `b`, and then the reverse. Both have double precision and at
// least two rows. Memory stays linear in the rows.
std::array<PairRetrieval, 2> MeasureRetrieval(ThreadPool& pool, const MatrixView& a,
                                              const MatrixView& b,
                                              const OnCount& on_count = nullptr);

}  // namespace sumcor

#endif  // SUMCOR_CORE_MODEL_RETRIEVAL_H_
