// What a fit leaves behind.
#ifndef SUMCOR_CORE_MODEL_MODEL_H_
#define SUMCOR_CORE_MODEL_MODEL_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "core/data/coded_levels.h"
#include "core/linalg/matrix.h"
#include "core/matching/pairing.h"
#include "core/model/feature_map.h"
#include "core/model/model_matrix.h"
#include "sumcor/summary.h"
#include "sumcor/view.h"

namespace sumcor {

class Scorer;

// Each matrix has one row for each of `columns`, and K columns.
struct ViewModel : FeatureMap {
  ModelMatrix weights;   // In the file's units.
  ModelMatrix loadings;  // A slim model has none.
  // For each of `columns`, the standard deviation that the covariates leave. Text has none, and nor
  // has a model of the first release.
  std::vector<double> spreads;
  // If there was a bootstrap: how often each weight was nonzero, and half of each loading's
  // interval, in Fisher's z.
  Matrix selection;
  Matrix margins;

  // A slim model's text keeps −means · weights, and zeros for the means.
  std::vector<double> intercept;
  std::vector<std::int32_t> binary;  // Features of only 0 and 1, whose predictions stay between.
  Lazy<Scorer> scorer;
};

// The training scores of some rows, in the first few components.
struct ScoreSample {
  std::vector<std::int64_t> rows;  // In the first view's file, or −1.
  std::vector<std::string> ids;    // Empty, or one for each row.
  std::int64_t file_rows = 0;
  std::vector<Matrix> scores;  // For each view. NaN where it lacks the sample.
};

// What the report draws, and what prediction needs.
struct Diagnostics {
  std::vector<Progress> history;  // Ever fewer of the later iterations.
  Matrix pair_correlations;       // K for each pair of views: (0, 1), (0, 2), ..., (1, 2), ...
  ScoreSample sample;
  Matrix score_covariance = {};  // Of all views' training scores side by side. It may be empty.
  ScoreSample held_out = {};     // It may have no scores at all.
  // Turns scores back to the canonical axes, if they are on those of the variance. `captured`
  // depends a little on the axes, and is measured there.
  Matrix to_canonical = {};
  // Of a validation: samples × the outcome's features, as the mean over the repeats.
  Matrix out_of_fold = {};
  std::vector<std::string> out_of_fold_ids = {};
};

// Regressions of one view on each other one, and their predictions in cross-validation, from which
// the weights of any of those views follow. T is the target's features, or some directions of them.
struct Stack {
  struct Source {
    Matrix coefficients;  // The view's `columns` × T, in the file's units.
    Matrix correlations;  // Likewise, with the target, if that has categories.
    Matrix guesses;       // rows × T. NaN where the view lacks the sample.
  };

  int target = 0;
  double samples = 0;         // Each may have several rows.
  Matrix truth;               // rows × T: what the means and the covariates leave.
  Matrix explained;           // rows × T: by the covariates.
  Matrix back;                // features × T, if those are directions.
  std::vector<Source> views;  // The target's own is empty.
};

struct ModelData {
  std::vector<ViewModel> views;
  Summary summary;
  Diagnostics diagnostics = {};
  std::optional<FeatureMap> covariates = {};  // Of their table.
  Links links = {};
  std::uint32_t file_version = 0;  // Of the file that it was read from, if any.
  bool slim = false;               // It has only what scoring needs.
  // If its matrices lie in a file: fails once that has been changed.
  std::function<absl::Status()> check_file = nullptr;
  std::vector<Stack> stacks = {};

  absl::Status CheckFile() const { return check_file ? check_file() : absl::OkStatus(); }
  // Null if the view is predicted from the components.
  const Stack* StackFor(int view) const;
  // −1 if there is none.
  int OutcomeIndex() const;
  // All views but that one.
  std::vector<int> MeasuredViews() const;
};

// The scores of a row of zeros.
std::vector<double> InterceptOf(const ViewModel& view, const ModelMatrix& weights);
inline std::vector<double> InterceptOf(const ViewModel& view) {
  return InterceptOf(view, view.weights);
}

// Spreads rows that follow view.columns out to one for every feature.
DenseMatrix ForEveryFeature(const ViewModel& view, const MatrixView& rows);

// For each feature of `now`, its row in the weights of `old`, or −1.
absl::StatusOr<std::vector<std::int64_t>> MatchFeatures(const ViewModel& old, const ViewModel& now);

}  // namespace sumcor

#endif  // SUMCOR_CORE_MODEL_MODEL_H_
