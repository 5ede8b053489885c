
#include "core/model/feature_map.h"

#include <algorithm>
#include <cmath>
#include <variant>

#include "core/base/status.h"
#include "core/data/stored_values.h"
#include "core/linalg/matrix_ops.h"

namespace sumcor {
namespace {

Matrix CenteredTimes(ThreadPool& pool, const FeatureMap& view, const MatrixView& given,
                     const DenseMatrix& raw) {
  const Matrix weights = Cast(given, Precision::kDouble);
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

Matrix CenteredTimes(ThreadPool& pool, const FeatureMap& view, const MatrixView& weights,
                     const SparseMatrix& raw) {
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

}  // namespace

absl::StatusOr<NormalizedView> FeatureMap::Apply(View view) const {
  if (text) {
    ASSIGN_OR_RETURN(view.data, ApplyTextFeatures(std::get<Text>(view.data), *text, feature_names));
  }
  return Normalize(std::move(view), normalization);
}

Matrix FeatureMap::Centered(const MatrixView& known, std::int64_t rows) const {
  Matrix centred(rows, std::ssize(covariates.means));
  for (std::int64_t r = 0; r < known.rows(); ++r) {
    for (std::int64_t c = 0; c < centred.cols(); ++c)
      centred.at(r, c) = std::isnan(known(r, c)) ? 0 : known(r, c) - covariates.means[c];
  }
  return centred;
}

Matrix FeatureMap::Project(ThreadPool& pool, const NormalizedView& rows, const MatrixView& known,
                           const MatrixView& weights) const {
  const auto* dense = std::get_if<DenseMatrix>(&rows.view.data);
  Matrix scores = dense != nullptr
                      ? CenteredTimes(pool, *this, weights, *dense)
                      : CenteredTimes(pool, *this, weights, std::get<SparseMatrix>(rows.view.data));
  const MatrixView effects = covariates.effects;
  if (effects.empty() && rows.offsets.empty()) return scores;

  const Matrix wide = Cast(weights, Precision::kDouble);
  const Matrix centred = Centered(known, scores.rows());
  if (!effects.empty()) {
    const Matrix explained = CrossProduct(pool, effects, wide);
    Combine(explained, {{-1, explained}});
    AddProduct(pool, scores, centred, explained);
  }
  const Matrix sums(1, weights.cols());
  AddColumnSums(wide, sums.row<double>(0));
  const auto add = [&](std::int64_t r, double factor, const MatrixView& row) {
    Combine(scores.Rows(r, r + 1), {{1, scores.Rows(r, r + 1)}, {factor, row}});
  };
  for (std::int64_t r = 0; r < std::ssize(rows.offsets); ++r) add(r, -rows.offsets[r], sums);

  // A missing cell is taken to be just what was expected of it, and so adds nothing.
  std::vector<std::int32_t> slots(features, -1);
  for (std::int32_t j = 0; j < weights.rows(); ++j) slots[columns[j]] = j;
  const Array<double>& values = ValuesOf(rows.view);
  ForValues(rows.view, [&](std::int64_t r, std::int64_t c, std::int64_t at) {
    const std::int64_t j = slots[c];
    if (!std::isnan(values[at]) || j < 0) return;
    const double expected =
        (rows.offsets.empty() ? 0 : rows.offsets[r]) +
        (effects.empty() ? 0 : Dot(centred.Rows(r, r + 1), effects.Rows(j, j + 1)));
    add(r, expected, wide.Rows(j, j + 1));
  });
  return scores;
}

}  // namespace sumcor
