// Testing components against one annotation of their samples. docs/method.md gives the tests.

#ifndef SUMCOR_CORE_MODEL_ASSOCIATION_H_
#define SUMCOR_CORE_MODEL_ASSOCIATION_H_

#include <string>
#include <vector>

#include "core/base/thread_pool.h"
#include "core/data/subset.h"
#include "core/linalg/matrix.h"

namespace sumcor {

// Each has a row for every sample, and no NaN.
struct AnnotatedScores {
  Matrix scores;
  Matrix annotation;  // A number, or the indicators of all levels but the first.
  bool categorical = false;
  Matrix covariates;
  RowList groups;  // Empty if the samples are independent.
};

struct Association {
  std::string test;
  double effect = 0;  // A correlation. For several levels it has no sign.
  double p = 1;
};

// One for each component. None if the annotation is constant, the covariates explain it, or the
// samples are too few.
std::vector<Association> TestAssociations(ThreadPool& pool, AnnotatedScores data);

// Benjamini and Hochberg's (1995).
std::vector<double> QValues(const std::vector<double>& p_values);

}  // namespace sumcor

#endif  // SUMCOR_CORE_MODEL_ASSOCIATION_H_
