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
};

// The scores of a row of zeros.
std::vector<double> InterceptOf(const ViewModel& view);

// Spreads rows that follow view.columns out to one for every feature.
DenseMatrix ForEveryFeature(const ViewModel& view, const MatrixView& rows);

// For each feature of `now`, its row in the weights of `old`, or −1.
absl::StatusOr<std::vector<std::int64_t>> MatchFeatures(const ViewModel& old, const ViewModel& now);

}  // namespace sumcor

#endif  // SUMCOR_CORE_MODEL_MODEL_H_
