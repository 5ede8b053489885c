#include "core/model/model.h"

#include <cmath>
#include <unordered_map>

#include "core/base/status.h"
#include "core/data/stored_values.h"
#include "core/data/view.h"
#include "core/linalg/matrix_ops.h"

namespace sumcor {

Matrix Score(ThreadPool& pool, const ViewModel& view, const DenseMatrix& raw) {
  const Matrix weights = Cast(view.weights, Precision::kDouble);
  const double* const means = view.means.data();
  const bool in_order =
      weights.rows() == raw.cols && std::is_sorted(view.columns.begin(), view.columns.end());
  Matrix scores(raw.rows, weights.cols());
  ForBlocks(pool, scores, 0, [&](const Block& block) {
    constexpr std::int64_t kRows = 24;
    const Matrix centred(kRows, weights.rows());
    for (std::int64_t first = block.begin(); first < block.end(); first += kRows) {
      const std::int64_t count = std::min(kRows, block.end() - first);
      for (std::int64_t r = 0; r < count; ++r) {
        const double* from = raw.values.data() + (first + r) * raw.cols;
        double* __restrict to = centred.row<double>(r);
        const auto centre = [to, means, count = weights.rows()](auto value_of) {
          for (std::int64_t j = 0; j < count; ++j) {
            const double difference = value_of(j) - means[j];
            to[j] = std::isnan(difference) ? 0 : difference;
          }
        };
        in_order ? centre([&](std::int64_t j) { return from[j]; })
                 : centre([&](std::int64_t j) { return from[view.columns[j]]; });
      }
      Gemm(scores.Rows(first, first + count), centred.Rows(0, count), weights);
    }
  });
  return scores;
}

Matrix Score(ThreadPool& pool, const ViewModel& view, const SparseMatrix& raw) {
  const MatrixView weights = view.weights;
  const std::int64_t components = weights.cols();
  const Buffer<std::int32_t> slots(view.features);  // A column's row of weights, plus one.
  std::vector<double> offset(components);
  for (std::int32_t j = 0; j < weights.rows(); ++j) {
    slots[view.columns[j]] = j + 1;
    for (std::int64_t k = 0; k < components; ++k) offset[k] -= view.means[j] * weights(j, k);
  }
  Matrix scores(raw.rows, components);
  WithType(weights.precision(), [&]<typename T>(T) {
    ForBlocks(pool, scores, 0, [&](const Block& block) {
      for (std::int64_t r = block.begin(); r < block.end(); ++r) {
        double* out = scores.row<double>(r);
        std::copy(offset.begin(), offset.end(), out);
        for (std::int64_t at = raw.row_starts[r]; at < raw.row_starts[r + 1]; ++at) {
          const std::int32_t slot = slots[raw.columns[at]];
          if (slot == 0) continue;
          const T* row = weights.row<T>(slot - 1);
          const double value = std::isnan(raw.values[at]) ? view.means[slot - 1] : raw.values[at];
          for (std::int64_t k = 0; k < components; ++k) out[k] += value * row[k];
        }
      }
    });
  });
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

Matrix CenteredCovariates(const CovariateEffects& fitted, const MatrixView& covariates,
                          std::int64_t rows) {
  Matrix centred(rows, std::ssize(fitted.means));
  for (std::int64_t r = 0; r < covariates.rows(); ++r) {
    for (std::int64_t c = 0; c < centred.cols(); ++c)
      centred.at(r, c) = std::isnan(covariates(r, c)) ? 0 : covariates(r, c) - fitted.means[c];
  }
  return centred;
}

Matrix Score(ThreadPool& pool, const ViewModel& view, const NormalizedView& rows,
             const MatrixView& covariates) {
  const auto* dense = std::get_if<DenseMatrix>(&rows.view.data);
  Matrix scores = dense != nullptr ? Score(pool, view, *dense)
                                   : Score(pool, view, std::get<SparseMatrix>(rows.view.data));
  const MatrixView effects = view.covariates.effects;
  if (effects.empty() && rows.offsets.empty()) return scores;

  const Matrix weights = Cast(view.weights, Precision::kDouble);
  const Matrix centred = CenteredCovariates(view.covariates, covariates, scores.rows());
  if (!effects.empty()) {
    const Matrix explained = CrossProduct(pool, effects, weights);
    Combine(explained, {{-1, explained}});
    AddProduct(pool, scores, centred, explained);
  }
  const Matrix sums(1, weights.cols());
  AddColumnSums(weights, sums.row<double>(0));
  const auto add = [&](std::int64_t r, double factor, const MatrixView& row) {
    Combine(scores.Rows(r, r + 1), {{1, scores.Rows(r, r + 1)}, {factor, row}});
  };
  for (std::int64_t r = 0; r < std::ssize(rows.offsets); ++r) add(r, -rows.offsets[r], sums);

  // A missing cell is taken to be just what was expected of it, and so adds nothing.
  std::vector<std::int32_t> slots(view.features, -1);
  for (std::int32_t j = 0; j < weights.rows(); ++j) slots[view.columns[j]] = j;
  const Array<double>& values = ValuesOf(rows.view);
  ForValues(rows.view, [&](std::int64_t r, std::int64_t c, std::int64_t at) {
    const std::int64_t j = slots[c];
    if (!std::isnan(values[at]) || j < 0) return;
    const double expected =
        (rows.offsets.empty() ? 0 : rows.offsets[r]) +
        (effects.empty() ? 0 : Dot(centred.Rows(r, r + 1), effects.Rows(j, j + 1)));
    add(r, expected, weights.Rows(j, j + 1));
  });
  return scores;
}

}  // namespace sumcor
