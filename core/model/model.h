// What a fit leaves behind.
#ifndef SUMCOR_CORE_MODEL_MODEL_H_
#define SUMCOR_CORE_MODEL_MODEL_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "core/base/thread_pool.h"
#include "core/data/normalization.h"
#include "core/linalg/matrix.h"
#include "core/matching/pairing.h"
#include "sumcor/options.h"
#include "sumcor/summary.h"
#include "sumcor/view.h"

namespace sumcor {

// How lines of text become features. The vocabulary is the view's feature names.
struct TextModel {
  int hash_bits = 0;
  TextWeighting weighting = TextWeighting::kTfIdf;
  std::vector<double> idf;  // One for each feature; 0 marks one that training left out.
  bool subwords = false;
};

// What the covariates explain of a view: (covariates − means) · effectsᵀ.
struct CovariateEffects {
  std::vector<double> means;  // Empty if there are no covariates.
  Matrix covariance;
  Matrix effects;  // B, with one row for each of the view's `columns`.
};

// scores = (normalised − means − what the covariates explain) · weights, over the columns listed.
// All others are zero in the training rows.
struct ViewModel {
  std::string name;
  std::int64_t features = 0;
  std::vector<std::string> feature_names;  // Empty, or one for each feature.
  std::optional<TextModel> text;
  std::vector<std::int32_t> columns;  // Distinct, in any order.
  std::vector<double> means;          // One for each of `columns`.
  Matrix weights;                     // One row for each of `columns`, in the file's units.
  Matrix loadings;                    // Likewise.
  Matrix selection;                   // Likewise, if there was a bootstrap.
  Missing missing = Missing::kRefuse;
  Reading reading;

  // For each of `columns`, the standard deviation that the covariates leave. Text has none, and nor
  // has a model of the first release.
  std::vector<double> spreads;
  Normalization normalization;
  CovariateEffects covariates;
  Matrix margins;  // If there was a bootstrap: half of each loading's interval, in Fisher's z.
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
  std::vector<std::string> marked_warnings = {};  // Those of the summary. Not stored.
  // How their table was read, and its columns' means. It has no weights.
  std::optional<ViewModel> covariates = {};
  Links links = {};
};

// samples × K in double precision. The data must be valid, and have view.features columns.
// A NaN counts as its column's mean.
Matrix Score(ThreadPool& pool, const ViewModel& view, const DenseMatrix& raw);
Matrix Score(ThreadPool& pool, const ViewModel& view, const SparseMatrix& raw);

// Those two take the values as they are. This one also takes out the rows' offsets, and what their
// `covariates` explain. If those are empty or NaN, they count as their means.
Matrix Score(ThreadPool& pool, const ViewModel& view, const NormalizedView& rows,
             const MatrixView& covariates);

// `rows` × covariates, less their means. A NaN becomes zero.
Matrix CenteredCovariates(const CovariateEffects& fitted, const MatrixView& covariates,
                          std::int64_t rows);

// Spreads rows that follow view.columns out to one for every feature.
DenseMatrix ForEveryFeature(const ViewModel& view, const MatrixView& rows);

// For each feature of `now`, its row in the weights of `old`, or −1.
absl::StatusOr<std::vector<std::int64_t>> MatchFeatures(const ViewModel& old, const ViewModel& now);

}  // namespace sumcor

#endif  // SUMCOR_CORE_MODEL_MODEL_H_
