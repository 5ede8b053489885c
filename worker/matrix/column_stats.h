// How each column of a raw view is centred and scaled on its way into X.
#ifndef SUMCOR_WORKER_MATRIX_COLUMN_STATS_H_
#define SUMCOR_WORKER_MATRIX_COLUMN_STATS_H_

#include <cmath>
#include <cstdint>
#include <vector>

#include "core/base/thread_pool.h"
#include "sumcor/options.h"
#include "sumcor/view.h"

namespace sumcor {

struct Nuisance;

struct Preprocessing {
  bool center = true;
  Scale scale = Scale::kStd;  // Never kAuto.
  bool merge_duplicates = false;
  const Nuisance* nuisance = nullptr;
  bool only_exact_steps = false;  // Then a wide view need not be stored.
};

// A raw column that, centred and multiplied by `scale`, repeats column `representative` of X.
struct Duplicate {
  std::int32_t representative;
  std::int32_t source;
  double mean;
  double scale;
};

// A raw column that is not in X, though it is not all zeros: a constant, or one that the covariates
// explain.
struct Unused {
  std::int32_t source;
  double mean;
};

// Column j of X is (raw[:, source[j]] − means[j]) · scales[j] / √L, less what a Nuisance takes.
struct Columns {
  std::vector<std::int32_t> source;
  std::vector<double> means;
  std::vector<double> scales;
  std::vector<double> squared_norms;
  std::vector<Duplicate> duplicates;
  std::vector<Unused> unused;
  // What each covariate adds to each column: those of X, then the duplicates, then the unused.
  DenseMatrix effects;

  std::int64_t size() const { return std::ssize(source); }
  void Resize(std::size_t count);
  // `variance` is the mean square about `mean`; `mean` is 0 without centring.
  void Set(std::int64_t j, std::int32_t column, double mean, double variance,
           const Preprocessing& preprocessing) {
    source[j] = column;
    means[j] = mean;
    const Scale scale = preprocessing.scale;
    squared_norms[j] = scale == Scale::kStd      ? 1
                       : scale == Scale::kPareto ? std::sqrt(variance)
                                                 : variance;
    scales[j] = scale == Scale::kNone ? 1 : 1 / std::sqrt(variance / squared_norms[j]);
  }
  // To X, unless it is constant.
  void Add(std::int32_t column, double mean, double variance, const Preprocessing& preprocessing);
  // Variation this small is the rounding of the mean.
  static bool IsConstant(double mean, double variance) {
    return variance <= 1e-28 * mean * mean || variance < 1e-290;
  }
};

// Those that vary.
Columns DescribeColumns(ThreadPool& pool, const DenseMatrix& raw,
                        const Preprocessing& preprocessing);

}  // namespace sumcor

#endif  // SUMCOR_WORKER_MATRIX_COLUMN_STATS_H_
