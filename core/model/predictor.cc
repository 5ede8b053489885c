#include "core/model/predictor.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/base/resources.h"
#include "core/base/status.h"
#include "core/base/tuning.h"
#include "core/data/subset.h"
#include "core/data/view.h"
#include "core/linalg/matrix_ops.h"
#include "core/linalg/symmetric_eigen.h"

namespace sumcor {
namespace {

std::vector<int> ViewsOf(const SharedScores& shared, std::int64_t sample) {
  std::vector<int> views;
  for (std::size_t i = 0; i < shared.views.size(); ++i) {
    if (shared.present.empty() || shared.present[i][sample]) views.push_back(shared.views[i]);
  }
  return views;
}

// sum += factor · the covariance of view a's scores with view b's.
void AddScoreCovariance(const Diagnostics& diagnostics, int a, int b, double factor,
                        const MatrixView& sum) {
  const std::int64_t size = sum.rows();
  const MatrixView whole = diagnostics.score_covariance;
  const auto [low, high] = std::minmax(a, b);
  const std::int64_t pair =
      low * std::ssize(diagnostics.sample.scores) - low * (low + 1) / 2 + high - low - 1;
  for (std::int64_t r = 0; r < size; ++r) {
    if (whole.empty())
      sum.at(r, r) += factor * (a == b ? 1 : diagnostics.pair_correlations(pair, r));
    for (std::int64_t c = 0; !whole.empty() && c < size; ++c)
      sum.at(r, c) += factor * whole(a * size + r, b * size + c);
  }
}

// The regression of the wanted view's own scores on the shared ones.
struct OwnScores {
  Matrix slopes;
  Matrix covariance;  // Of its fitted values.
};

OwnScores RegressOwnScores(ThreadPool& pool, const Diagnostics& diagnostics, int target,
                           const std::vector<int>& given) {
  const std::int64_t components = diagnostics.pair_correlations.cols();
  const Matrix shared(components, components);
  const Matrix cross(components, components);
  for (const int a : given) {
    const double share = 1 / static_cast<double>(given.size());
    AddScoreCovariance(diagnostics, a, target, share, cross);
    for (const int b : given) AddScoreCovariance(diagnostics, a, b, share * share, shared);
  }
  // Narrow views leave some directions empty.
  const Matrix inverse = Decompose(shared).Apply([](double x) { return x > 1e-4 ? 1 / x : 0; });
  Matrix slopes = Product(pool, inverse, cross);
  Matrix covariance = CrossProduct(pool, cross, slopes);
  return {std::move(slopes), std::move(covariance)};
}

// Of every feature, on the view's own scores and on the covariates, which are uncorrelated.
struct Regression {
  explicit Regression(const ViewModel& view)
      : means(1, view.features),
        on_scores(view.features, view.loadings.cols()),
        on_covariates(view.features, std::ssize(view.covariates.means)) {
    for (std::int64_t j = 0; j < std::ssize(view.columns); ++j) {
      const std::int64_t c = view.columns[j];
      means.at(0, c) = view.means[j];
      for (std::int64_t k = 0; k < on_scores.cols(); ++k)
        on_scores.at(c, k) = view.loadings(j, k) * view.spreads[j];
      for (std::int64_t z = 0; z < on_covariates.cols(); ++z)
        on_covariates.at(c, z) = view.covariates.effects(j, z);
    }
  }

  Matrix means;
  Matrix on_scores;
  Matrix on_covariates;
};

// Linear discriminant analysis, which the fitted indicators and their covariance determine (Hastie,
// Tibshirani and Buja, 1994). The largest fitted indicator would never be that of a middle level.
void ChooseLevels(ThreadPool& pool, const Regression& regression, const OwnScores& own,
                  const CovariateEffects& covariates, const FileColumn& column,
                  const MatrixView& fitted) {
  const std::int64_t first = column.first_feature;
  const std::int64_t levels = std::ssize(column.levels);
  // Without centring, the model does not know the levels' shares, and takes the largest indicator.
  std::vector<double> shares(regression.means.row<double>(0) + first,
                             regression.means.row<double>(0) + first + levels);
  const bool centred = *std::max_element(shares.begin(), shares.end()) > 0;
  std::vector<double> scales(levels);
  for (std::int64_t c = 0; c < levels; ++c)
    scales[c] = shares[c] > 0 ? 1 / std::sqrt(shares[c]) : 0;

  // The fitted indicators' covariance is rootᵀ root, which is far smaller if the levels are many.
  const bool adjusted = !covariates.covariance.empty();
  const std::int64_t components = own.covariance.rows();
  const Matrix root(components + (adjusted ? covariates.covariance.rows() : 0), levels);
  const auto set = [&](const MatrixView& out, const MatrixView& slopes,
                       const MatrixView& of_predictors) {
    const Matrix half = Decompose(Symmetrized(of_predictors)).Apply([](double x) {
      return std::sqrt(std::max(x, 0.0));
    });
    Copy(out, Product(pool, half, Transposed(slopes.Rows(first, first + levels))));
  };
  set(root.Rows(0, components), regression.on_scores, own.covariance);
  if (adjusted)
    set(root.Rows(components, root.rows()), regression.on_covariates, covariates.covariance);
  ScaleColumns(root, scales);
  Spectrum axes = Decompose(Gram(pool, Transposed(root)));
  axes.vectors = CrossProduct(pool, root, axes.vectors);
  ScaleColumnsToOne(pool, axes.vectors, 0);

  std::vector<double> likelihoods(levels);
  for (std::int64_t r = 0; r < fitted.rows(); ++r) {
    double* const cells = fitted.row<double>(r) + first;
    for (std::int64_t c = 0; c < levels; ++c)
      likelihoods[c] = centred ? std::log(shares[c]) : cells[c];
    for (std::int64_t m = 0; m < std::ssize(axes.values) && axes.values[m] > 1e-9; ++m) {
      const double between = axes.values[m];
      const double within = between * (1 - std::min(between, tuning::kBestSeparation));
      double place = 0;
      for (std::int64_t c = 0; c < levels; ++c)
        place += axes.vectors(c, m) * scales[c] * (cells[c] - shares[c]);
      for (std::int64_t c = 0; c < levels; ++c)
        likelihoods[c] -=
            std::pow(place - between * axes.vectors(c, m) * scales[c], 2) / (2 * within);
    }
    Softmax(likelihoods);
    std::ranges::copy(likelihoods, cells);
  }
}

}  // namespace

SharedScores MeanScores(ThreadPool& pool, const std::vector<MatrixView>& scores,
                        std::vector<int> views, Presence present) {
  SharedScores shared{std::move(views), std::move(present), Matrix::Like(scores[0])};
  std::vector<Term> terms;
  terms.reserve(scores.size());
  for (const MatrixView& view : scores) terms.push_back({1, view});
  Assign(pool, shared.scores, terms);
  std::vector<double> factors(shared.scores.rows());
  for (std::int64_t r = 0; r < std::ssize(factors); ++r) {
    const std::size_t count = ViewsOf(shared, shared.scores.first_row() + r).size();
    factors[r] = count == 0 ? 0 : 1 / static_cast<double>(count);
  }
  ScaleRows(shared.scores, factors);
  return shared;
}

Matrix ExpectedOf(ThreadPool& pool, const ViewModel& view, const MatrixView& covariates,
                  std::int64_t samples) {
  const Regression regression(view);
  Matrix expected(samples, view.features);
  Combine(expected, {{1, regression.means}});
  if (regression.on_covariates.cols() > 0)
    AddProduct(pool, expected, view.Centered(covariates, samples),
               Transposed(regression.on_covariates));
  return expected;
}

void KeepInRange(const ViewModel& view, const MatrixView& predicted) {
  for (std::int64_t r = 0; r < predicted.rows(); ++r) {
    for (const std::int32_t c : view.binary)
      predicted.at(r, c) = std::clamp(predicted(r, c), 0.0, 1.0);
  }
}

void Softmax(std::span<double> likelihoods) {
  const double best = std::ranges::max(likelihoods);
  double total = 0;
  for (double& likelihood : likelihoods) total += likelihood = std::exp(likelihood - best);
  for (double& likelihood : likelihoods) likelihood /= total;
}

Matrix Predictor::Slopes(ThreadPool& pool, const std::vector<int>& given) const {
  return Product(pool, RegressOwnScores(pool, diagnostics, index, given).slopes,
                 Transposed(Regression(target).on_scores));
}

absl::Status Predictor::Check(std::int64_t samples) const {
  constexpr std::int64_t kBytesPerCell = 32;

  const std::string label = Label(target.name, "");
  if (target.text)
    return BadInput(
        "{} is text, which cannot be predicted. `sumcor search` finds its nearest lines", label);
  if (target.loadings.empty())
    return BadInput("a slim model cannot predict. Use the model that it was made from");
  if (target.spreads.empty())
    return BadInput(
        "the model is from an earlier release, and lacks what prediction needs. Fit it again");
  if (samples <= AvailableMemoryBytes() / kBytesPerCell / target.features) return absl::OkStatus();
  return BadInput(
      "a prediction is dense, and {} × {} for {} would not fit in memory. Predict fewer samples at "
      "a time",
      samples, target.features, label);
}

Matrix Predictor::Predict(ThreadPool& pool, const SharedScores& shared,
                          const MatrixView& covariates) const {
  const std::int64_t samples = shared.scores.rows();
  std::map<std::vector<int>, RowList> patterns;
  for (std::int64_t s = 0; s < samples; ++s) patterns[ViewsOf(shared, s)].push_back(s);

  const Regression regression(target);
  const Matrix expected = ExpectedOf(pool, target, covariates, samples);
  Matrix predicted(samples, target.features);
  for (const auto& [given, rows] : patterns) {
    if (given.empty() && !shared.views.empty()) {
      for (const std::int64_t r : rows) std::fill_n(predicted.row<double>(r), target.features, NAN);
      continue;
    }
    const OwnScores own = RegressOwnScores(pool, diagnostics, index, given);
    const Matrix part = Product(pool, Product(pool, PickRows(shared.scores, rows), own.slopes),
                                Transposed(regression.on_scores));
    Assign(pool, part, {{1, part}, {1, PickRows(expected, rows)}});
    for (const FileColumn& column :
         FileColumns(target.feature_names, target.features, target.reading.categories)) {
      if (!column.levels.empty())
        ChooseLevels(pool, regression, own, target.covariates, column, part);
    }
    for (std::int64_t r = 0; r < part.rows(); ++r)
      Copy(predicted.Rows(rows[r], rows[r] + 1), part.Rows(r, r + 1));
  }
  KeepInRange(target, predicted);
  return predicted;
}

}  // namespace sumcor
