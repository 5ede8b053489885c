// From predicted indicators to the probabilities of classes that count as equally common.

#ifndef SUMCOR_CORE_MODEL_DISCRIMINANT_H_
#define SUMCOR_CORE_MODEL_DISCRIMINANT_H_

#include <span>
#include <vector>

#include "core/base/thread_pool.h"
#include "core/data/subset.h"
#include "core/linalg/matrix.h"

namespace sumcor {

// Linear discriminant analysis, with the classes' means shrunk as far as noise could explain them.
class Discriminant {
 public:
  // `guesses` is rows × levels. `classes` has each row's level, and a sample has `repeats` rows.
  Discriminant(ThreadPool& pool, const MatrixView& guesses, const RowList& classes, double repeats);

  // Replaces one row of guesses.
  void ToProbabilities(std::span<double> guesses) const;

 private:
  Matrix slopes_;  // levels × levels
  std::vector<double> intercepts_;
  double samples_;
};

}  // namespace sumcor

#endif  // SUMCOR_CORE_MODEL_DISCRIMINANT_H_
