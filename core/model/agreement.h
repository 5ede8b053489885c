// How well the scores of several views agree. Each view's scores are samples × K, in one precision.
#ifndef SUMCOR_CORE_MODEL_AGREEMENT_H_
#define SUMCOR_CORE_MODEL_AGREEMENT_H_

#include <vector>

#include "core/base/thread_pool.h"
#include "core/linalg/matrix.h"
#include "core/linalg/polar.h"
#include "core/matching/pairing.h"
#include "sumcor/summary.h"

namespace sumcor {

struct Agreement {
  std::vector<Whitening> whitenings;
  Matrix sum;  // Of the whitened scores.
  // The sum of correlations between whitened scores, in percent of K I (I − 1), so that neither
  // scale nor a repeated component earns anything.
  double captured = 0;
};

// No column is centred here, and `captured` is right only for a plain Pairing. `ranks` are as
// there.
Agreement MeasureAgreement(ThreadPool& pool, const std::vector<MatrixView>& scores,
                           const std::vector<int>& ranks = {});

// Σ_i scores[i] · transforms[i].
Matrix TransformedSum(ThreadPool& pool, const std::vector<MatrixView>& scores,
                      const std::vector<MatrixView>& transforms);

// Measures each pair on the samples that it shares, and takes means by the links. A constant column
// counts as uncorrelated. The rows of absent samples must be finite.
HeldOut MeasurePairs(ThreadPool& pool, const std::vector<MatrixView>& scores,
                     const Pairing& pairing, bool center = true);

// The `captured` of those scores on the canonical axes.
double CanonicalCaptured(ThreadPool& pool, const std::vector<MatrixView>& scores,
                         const MatrixView& to_canonical, const Pairing& pairing);

// Keeps a summary of many views and components small enough to send.
void LimitCorrelations(std::vector<PairSummary>& pairs);

}  // namespace sumcor

#endif  // SUMCOR_CORE_MODEL_AGREEMENT_H_
