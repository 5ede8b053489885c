// Adjusting a dense view for a category of many levels, by taking each level's mean out of the view
// and out of the other covariates. That equals the regression on all of them (Frisch and Waugh,
// 1933).
#ifndef SUMCOR_WORKER_MATRIX_LEVEL_MEANS_H_
#define SUMCOR_WORKER_MATRIX_LEVEL_MEANS_H_

#include <optional>

#include "core/data/coded_levels.h"
#include "core/model/feature_map.h"
#include "worker/matrix/column_stats.h"

namespace sumcor {

struct LevelMeans {
  // Each column keeps its overall mean. Nothing happens if either table has a missing cell.
  static std::optional<LevelMeans> TakeOut(CodedLevels coded, const DenseMatrix& covariates,
                                           View& view);
  // Once `others` have been fitted: puts the levels' effects among theirs.
  void AddEffects(Columns& columns, CovariateEffects& fitted) const;

  CodedLevels coded;
  std::int64_t rank = 0;
  DenseMatrix others = {};  // The category's own column is constant here.
  std::vector<double> shares = {};
  // levels × columns, less the overall means.
  Matrix of_view = {};
  Matrix of_others = {};
};

}  // namespace sumcor

#endif  // SUMCOR_WORKER_MATRIX_LEVEL_MEANS_H_
