// From the loop's last iterate to a model that keeps its promises: unit variance, canonical axes,
// the strongest component first, and signs that do not depend on the order or units of the data.
#ifndef SUMCOR_COORDINATOR_RESULT_BUILD_MODEL_H_
#define SUMCOR_COORDINATOR_RESULT_BUILD_MODEL_H_

#include "coordinator/result/dominance.h"
#include "coordinator/result/overfitting.h"
#include "coordinator/solver/state.h"
#include "coordinator/solver/view_group.h"
#include "core/model/model.h"
#include "io/store/view_models.h"

namespace sumcor {

struct FitResult {
  ModelData model;  // Without its views.
  ViewModels views;
  std::vector<Matrix> held_out_scores;
  Chance chance;
  Matrix consensus;  // The sum of the views' scores, if there is to be a bootstrap.
  DominantRows dominant_rows;
  // By the outcome's Stack, for each view. Only a leader has them.
  std::vector<Matrix> held_out_guesses;
};

// Without `by_skewness`, as for made-up rows, every component's sign is chosen as a symmetric
// one's.
absl::StatusOr<FitResult> BuildModel(const ViewGroup& group, const SolveSettings& settings,
                                     PddResult result, bool by_skewness = true);

// For such a model, once the skewness of the real rows' mean scores is known.
void OrientBySkewness(ThreadPool& pool, const std::vector<double>& skewness, FitResult& fit);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_RESULT_BUILD_MODEL_H_
