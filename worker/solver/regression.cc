#include "worker/solver/regression.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/status.h"
#include "core/base/tuning.h"
#include "core/linalg/matrix_list.h"
#include "core/linalg/matrix_ops.h"
#include "core/model/scorer.h"
#include "worker/matrix/dense.h"
#include "worker/matrix/leading_directions.h"
#include "worker/solver/export_model.h"
#include "worker/solver/fold_smoother.h"
#include "worker/solver/panel.h"

namespace sumcor {
namespace {

Target TargetOfFeatures(ThreadPool& pool, const PreparedView& view) {
  const Columns& columns = view.features().columns();
  const std::int64_t width = view.info.features;
  const Matrix units(columns.size(), width);
  for (std::int64_t j = 0; j < columns.size(); ++j)
    units.at(j, columns.source[j]) = 1 / columns.scales[j];
  for (const Duplicate& copy : columns.duplicates)
    units.at(copy.representative, copy.source) = 1 / copy.scale;
  Target target{view.features().Times(pool, units), {}, {}, {}};
  if (!view.held_out) return target;

  // By weights that pick each feature, rows of zeros score minus what is expected of them.
  const auto& [rows, where, covariates, coded] = *view.held_out;
  ViewModel model = view.Exported(Matrix(columns.size(), 1));
  Matrix picking(std::ssize(model.columns), width);
  const Matrix means(1, width);
  for (std::int64_t j = 0; j < picking.rows(); ++j) {
    picking.at(j, model.columns[j]) = 1;
    means.at(0, model.columns[j]) = model.means[j];
  }
  model.weights = std::move(picking);
  const Matrix own = ToMatrix(DenseCopy(rows.view));
  const Matrix expected =
      Scorer(pool, model).Project(pool, {{"", ToDense(Matrix::Like(own))}}, covariates, coded);
  for (std::int64_t r = 0; r < own.rows(); ++r) {
    for (std::int64_t c = 0; c < width; ++c) {
      own.at(r, c) += expected(r, c) - (rows.offsets.empty() ? 0 : rows.offsets[r]);
      expected.at(r, c) = -expected(r, c) - means(0, c);
    }
  }
  target.held_out = view.AmongHeldOut(Clone(own));
  target.explained = view.AmongHeldOut(Clone(expected));
  return target;
}

Target TargetOfDirections(ThreadPool& pool, const PreparedView& view, std::int64_t width) {
  constexpr double kTolerance = 1e-2;
  DataMatrix& matrix = view.features();
  KrylovSpace space(pool, matrix, 0);
  const std::int64_t found = std::ssize(space.Converge(width, width, kTolerance));
  const Matrix coefficients(matrix.rows(), width);
  PutColumns(coefficients, 0, Cast(space.Leading(found).coefficients, Precision::kDouble));
  Matrix directions = matrix.TransposedTimes(pool, coefficients);
  Target target{matrix.Times(pool, directions), {}, {}, {}};
  ViewModel model = view.Exported(std::move(directions));
  target.held_out = view.HeldOutScores(pool, model);
  target.explained = Matrix::Like(target.held_out);
  ExportLoadings(pool, matrix, Cast(coefficients, matrix.precision()), model);
  ScaleRows(model.loadings, model.spreads);
  target.back = ToMatrix(ForEveryFeature(model, model.loadings));
  return target;
}

// Calls `use` with the number of each ridge that is `wanted`, and its weights.
void ForRidges(ThreadPool& pool, DataMatrix& matrix, const OwnTarget& target, std::int64_t samples,
               absl::FunctionRef<bool(int)> wanted, absl::FunctionRef<void(int, Matrix)> use) {
  const std::vector<double>& norms = matrix.columns().squared_norms;
  const double total = std::reduce(norms.begin(), norms.end());
  Matrix spare;
  std::optional<FoldSmoother> smoother;
  for (int ridge = 0; ridge < tuning::kRegressionRidges && !target.rows.empty(); ++ridge) {
    if (!wanted(ridge)) continue;
    if (!smoother) smoother.emplace(pool, matrix, target.rows, false, MatrixView(), spare);
    const double shift = ridge + 1 == tuning::kRegressionRidges
                             ? tuning::kLeastRegressionRidge * total
                             : tuning::kStrongestRegressionRidge * std::pow(3, -ridge) * total /
                                   std::sqrt(static_cast<double>(samples));
    use(ridge, smoother->Weights(target.values, shift / 2));
  }
}

// The sum of a mix, in the file's units.
Regressed ExportRegression(ThreadPool& pool, const PreparedView& view, const OwnTarget& target,
                           Matrix weights) {
  ViewModel model = view.Exported(view.OfFeatures(pool, std::move(weights)));
  ExportLoadings(pool, view.features(), Cast(target.Unitless(pool), view.features().precision()),
                 model);
  Regressed found{view.HeldOutScores(pool, model), Matrix(1, std::ssize(model.columns)),
                  Cast(model.weights, Precision::kDouble),
                  Cast(model.loadings, Precision::kDouble)};
  std::ranges::copy(model.columns, found.columns.row<double>(0));
  return found;
}

}  // namespace

Target TargetOf(ThreadPool& pool, const PreparedView& view, std::int64_t components) {
  Target target =
      view.info.features <= tuning::kMostTargetColumns
          ? TargetOfFeatures(pool, view)
          : TargetOfDirections(pool, view, std::max(components, tuning::kTargetDirections));
  const Matrix own = std::move(target.training);
  Combine(own, {{std::sqrt(static_cast<double>(own.rows())), own}});
  target.training = Matrix(view.where.samples, own.cols());
  std::fill_n(target.training.row<double>(0), target.training.rows() * own.stride(), NAN);
  for (std::int64_t r = 0; r < own.rows(); ++r) {
    const std::int64_t s = view.where.has_gaps() ? view.where.places[r] : r;
    std::copy_n(own.row<double>(r), own.stride(), target.training.row<double>(s));
  }
  return target;
}

absl::StatusOr<Regressed> Regress(ThreadPool& pool, const PreparedView& view,
                                  const RegressionRequest& request) {
  constexpr int kRidges = tuning::kRegressionRidges;
  const std::span<const std::int64_t> sizes =
      request.panels ? std::span<const std::int64_t>(tuning::kPanelSizes) : tuning::kBestFeatures;
  const int whole = request.panels ? 0 : 1;
  const std::int64_t width = request.target.cols();
  const MatrixView mix = request.mix;
  if (request.candidates < 0 || request.candidates > whole + std::ssize(sizes) || width < 1 ||
      request.target.rows() != view.where.samples ||
      (!mix.empty() && (mix.rows() < request.candidates * kRidges || mix.cols() != width)))
    return BadInput("the regression's candidates, target or mix are out of range");

  DataMatrix& matrix = *view.matrix;
  const OwnTarget target(request.target, view.where);
  const auto score = [&](Matrix weights) {
    return view.HeldOutScores(pool, view.Exported(view.OfFeatures(pool, std::move(weights))));
  };
  const RowList best = request.candidates <= whole ? RowList()
                       : request.panels
                           ? PanelColumns(pool, matrix, target, sizes.back(), view.info.samples)
                           : BestColumns(pool, matrix, target, sizes.back());
  const Matrix own_best = ColumnsOf(pool, matrix, best);
  const bool scores_each = mix.empty() && view.held_out.has_value();
  const Matrix new_best =
      scores_each && !best.empty() ? score(UnitWeights(matrix, best)) : Matrix();

  Matrix each(scores_each ? view.held_out->where.samples : 0, request.candidates * kRidges * width);
  Matrix sum(mix.empty() ? 0 : matrix.columns().size(), width);
  for (int candidate = 0; candidate < request.candidates; ++candidate) {
    const std::int64_t size =
        candidate < whole ? 0 : std::min(sizes[candidate - whole], std::ssize(best));
    const auto part = size == 0 ? nullptr : MakeDataMatrix(pool, FirstColumns(own_best, size));
    const Matrix new_part = size > 0 && scores_each ? FirstColumns(new_best, size) : Matrix();
    const auto wanted = [&](int ridge) {
      return mix.empty() ? scores_each : !IsZeroRow(mix, candidate * kRidges + ridge);
    };
    ForRidges(pool, part ? *part : matrix, target, view.info.samples, wanted,
              [&](int ridge, Matrix weights) {
                const std::int64_t place = candidate * kRidges + ridge;
                if (scores_each)
                  return PutColumns(
                      each, place * width,
                      part ? Product(pool, new_part, weights) : score(std::move(weights)));
                if (part) weights = PlaceRows(weights, std::span(best).first(size), sum.rows());
                AddScaledColumns(sum, sum, weights, mix.Rows(place, place + 1));
              });
  }
  if (mix.empty()) return Regressed{std::move(each), {}, {}, {}};
  return ExportRegression(pool, view, target, std::move(sum));
}

}  // namespace sumcor
