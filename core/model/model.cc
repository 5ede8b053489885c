#include "core/model/model.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>

#include "core/base/status.h"
#include "core/data/view.h"

namespace sumcor {

const Stack* ModelData::StackFor(int view) const {
  const auto found = std::ranges::find(stacks, view, &Stack::target);
  return found == stacks.end() ? nullptr : &*found;
}

int ModelData::OutcomeIndex() const {
  const auto found = std::ranges::find(summary.views, summary.outcome, &ViewSummary::name);
  return found == summary.views.end() ? -1 : static_cast<int>(found - summary.views.begin());
}

std::vector<int> ModelData::MeasuredViews() const {
  std::vector<int> measured;
  for (int i = 0; i < std::ssize(summary.views); ++i) {
    if (summary.views[i].name != summary.outcome) measured.push_back(i);
  }
  return measured;
}

std::vector<double> InterceptOf(const ViewModel& view, const ModelMatrix& weights) {
  if (!view.intercept.empty()) return view.intercept;
  std::vector<double> intercept(weights.cols());
  for (std::int64_t j = 0; j < weights.rows(); ++j) {
    for (std::int64_t k = 0; k < weights.cols(); ++k) intercept[k] -= view.means[j] * weights(j, k);
  }
  return intercept;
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
        "{} has other features than in the model to start from. Give the columns their names, and "
        "text the options, that it had; or rename the view",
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
