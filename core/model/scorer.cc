#include "core/model/scorer.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <variant>

#include "core/data/stored_values.h"
#include "core/data/subset.h"
#include "core/linalg/matrix_ops.h"
#include "core/model/drift.h"

namespace sumcor {

Scorer::Scorer(ThreadPool& pool, const ViewModel& view, const ModelMatrix& weights)
    : view_(view), weights_(weights) {
  const MatrixView effects = view.covariates.effects;
  if (effects.empty() && view.normalization.kind != Normalization::kClr) return;
  const Matrix wide = Cast(weights, Precision::kDouble);
  sums_ = Matrix(1, wide.cols());
  AddColumnSums(wide, sums_.row<double>(0));
  if (effects.empty()) return;
  explained_ = CrossProduct(pool, effects, wide);
  Combine(explained_, {{-1, explained_}});
}

const Scorer& Scorer::Of(ThreadPool& pool, const ViewModel& view) {
  return view.scorer.Get([&] { return Scorer(pool, view); });
}

absl::StatusOr<NormalizedView> Scorer::Apply(View rows) const {
  if (!view_.text) return view_.Apply(std::move(rows), {});
  return view_.Apply(std::move(rows), words_.Get([&] { return WordIndex(view_.feature_names); }));
}

const Scorer::ForSparseRows& Scorer::Sparse() const {
  return sparse_.Get([&] {
    ForSparseRows made{Buffer<std::int32_t>(view_.features), InterceptOf(view_, weights_)};
    for (std::int32_t j = 0; j < weights_.rows(); ++j) made.rows[view_.columns[j]] = j + 1;
    return made;
  });
}

double Scorer::usual_size() const {
  return usual_size_.Get([&] { return UsualSize(view_); });
}

Matrix Scorer::CenteredTimes(ThreadPool& pool, const DenseMatrix& raw) const {
  const Matrix weights = Cast(weights_, Precision::kDouble);
  const double* const means = view_.means.data();
  const bool in_order =
      weights.rows() == raw.cols && std::is_sorted(view_.columns.begin(), view_.columns.end());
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
                 : centre([&](std::int64_t j) { return from[view_.columns[j]]; });
      }
      Gemm(scores.Rows(first, first + count), centred.Rows(0, count), weights);
    }
  });
  return scores;
}

Matrix Scorer::CenteredTimes(ThreadPool& pool, const SparseMatrix& raw) const {
  const ModelMatrix& weights = weights_;
  const ForSparseRows& known = Sparse();
  Matrix scores(raw.rows, weights.cols());
  WithType(weights.precision(), [&]<typename T>(T) {
    ForBlocks(pool, scores, 0, [&](const Block& block) {
      const std::int64_t components = weights.cols();
      for (std::int64_t r = block.begin(); r < block.end(); ++r) {
        double* __restrict out = scores.row<double>(r);
        std::ranges::copy(known.intercept, out);
        for (std::int64_t at = raw.row_starts[r]; at < raw.row_starts[r + 1]; ++at) {
          const std::int32_t j = known.rows[raw.columns[at]] - 1;
          if (j < 0) continue;
          const double value = std::isnan(raw.values[at]) ? view_.means[j] : raw.values[at];
          for (std::int64_t k = 0; k < components; ++k) out[k] += value * weights.Get<T>(j, k);
        }
      }
    });
  });
  return scores;
}

Matrix Scorer::Project(ThreadPool& pool, const NormalizedView& rows,
                       const MatrixView& known) const {
  const auto* dense = std::get_if<DenseMatrix>(&rows.view.data);
  Matrix scores = dense != nullptr ? CenteredTimes(pool, *dense)
                                   : CenteredTimes(pool, std::get<SparseMatrix>(rows.view.data));
  if (sums_.empty()) return scores;
  const MatrixView effects = view_.covariates.effects;
  const Matrix centred = view_.Centered(known, scores.rows());
  if (!effects.empty()) AddProduct(pool, scores, centred, explained_);
  for (std::int64_t r = 0; r < std::ssize(rows.offsets); ++r)
    Combine(scores.Rows(r, r + 1), {{1, scores.Rows(r, r + 1)}, {-rows.offsets[r], sums_}});

  // A missing cell is taken to be just what was expected of it, and so adds nothing.
  const Array<double>& values = ValuesOf(rows.view);
  ForValues(rows.view, [&](std::int64_t r, std::int64_t c, std::int64_t at) {
    const std::int64_t j = std::isnan(values[at]) ? RowOf(c) : -1;
    if (j < 0) return;
    const double expected =
        (rows.offsets.empty() ? 0 : rows.offsets[r]) +
        (effects.empty() ? 0 : Dot(centred.Rows(r, r + 1), effects.Rows(j, j + 1)));
    for (std::int64_t k = 0; k < scores.cols(); ++k) scores.at(r, k) += expected * weights_(j, k);
  });
  return scores;
}

Matrix Scorer::Project(ThreadPool& pool, const NormalizedView& rows, const DenseMatrix& known,
                       CodedLevels coded) const {
  constexpr std::int64_t kRun = 256;
  Matrix scores(rows.view.rows(), weights_.cols());
  if (coded.levels == 0 && scores.rows() > 0) return Project(pool, rows, ToMatrix(known));
  for (std::int64_t first = 0; first < scores.rows(); first += kRun) {
    RowList run(std::min(kRun, scores.rows() - first));
    std::iota(run.begin(), run.end(), first);
    NormalizedView part{SelectRows({"", rows.view.data}, run)};
    for (std::size_t r = 0; r < run.size() && !rows.offsets.empty(); ++r)
      part.offsets.push_back(rows.offsets[run[r]]);
    const DenseMatrix own = coded.Expand(std::get<DenseMatrix>(SelectRows({"", known}, run).data));
    Copy(scores.Rows(first, first + std::ssize(run)), Project(pool, part, ToMatrix(own)));
  }
  return scores;
}

}  // namespace sumcor
