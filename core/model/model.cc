#include "core/model/model.h"

#include <cmath>
#include <numeric>
#include <unordered_map>

#include "core/base/status.h"
#include "core/data/subset.h"
#include "core/data/view.h"

namespace sumcor {

Matrix ViewModel::Project(ThreadPool& pool, const NormalizedView& rows, const DenseMatrix& known,
                          CodedLevels coded) const {
  constexpr std::int64_t kRun = 256;
  Matrix scores(rows.view.rows(), weights.cols());
  if (coded.levels == 0 && scores.rows() > 0) return Project(pool, rows, ToMatrix(known), weights);
  for (std::int64_t first = 0; first < scores.rows(); first += kRun) {
    RowList run(std::min(kRun, scores.rows() - first));
    std::iota(run.begin(), run.end(), first);
    NormalizedView part{SelectRows({"", rows.view.data}, run)};
    for (std::size_t r = 0; r < run.size() && !rows.offsets.empty(); ++r)
      part.offsets.push_back(rows.offsets[run[r]]);
    const DenseMatrix own = coded.Expand(std::get<DenseMatrix>(SelectRows({"", known}, run).data));
    Copy(scores.Rows(first, first + std::ssize(run)), Project(pool, part, ToMatrix(own), weights));
  }
  return scores;
}

DenseMatrix ForEveryFeature(const ViewModel& view, const MatrixView& rows) {
  const Buffer<double> values(view.features * rows.cols());
  for (std::int64_t j = 0; j < rows.rows(); ++j) {
    // Adding zero turns −0 into 0.
    for (std::int64_t k = 0; k < rows.cols(); ++k)
      values[view.columns[j] * rows.cols() + k] = rows(j, k) + 0.0;
  }
  return {view.features, rows.cols(), values.Share()};
}

absl::StatusOr<std::vector<std::int64_t>> MatchFeatures(const ViewModel& old,
                                                        const ViewModel& now) {
  std::vector<std::int64_t> rows(now.features, -1);
  const bool by_name = !old.feature_names.empty() && !now.feature_names.empty() &&
                       old.feature_names != now.feature_names;
  if (old.text.has_value() != now.text.has_value() || (!by_name && old.features != now.features)) {
    return BadInput(
        "{} has other features than in the model to start from. Leave out ‹--init›, or rename the "
        "view",
        Label(now.name, ""));
  }
  std::unordered_map<std::string_view, std::int64_t> named;
  for (std::int64_t j = 0; j < std::ssize(old.columns); ++j) {
    (by_name ? named[old.feature_names[old.columns[j]]] : rows[old.columns[j]]) = j;
  }
  for (std::int64_t c = 0; by_name && c < now.features; ++c) {
    if (const auto found = named.find(now.feature_names[c]); found != named.end())
      rows[c] = found->second;
  }
  return rows;
}

}  // namespace sumcor
