#include "coordinator/result/canonical_axes.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "coordinator/result/score_covariance.h"
#include "core/base/status.h"
#include "core/base/tuning.h"
#include "core/data/subset.h"
#include "core/linalg/matrix_ops.h"
#include "core/linalg/symmetric_eigen.h"

namespace sumcor {

// The objective is the same under any common rotation; this one diagonalises the correlations.
Axes CanonicalAxes(const ViewGroup& group, Agreement agreement) {
  Spectrum spectrum = Decompose(Gram(group.compute, agreement.sum));
  Axes axes{{}, std::move(spectrum.vectors), std::move(agreement.sum), {}};
  for (Whitening& whitening : agreement.whitenings)
    axes.own.push_back(std::move(whitening.transform));
  for (const double value : spectrum.values) {
    axes.correlations.push_back(std::min(1.0, (value / group.size() - 1) / (group.size() - 1)));
  }
  return axes;
}

namespace {

// Mixing components would fill in zeros, so they are only scaled. A narrow view's must stay as
// unequal as they are.
std::vector<Matrix> OwnTransforms(const ViewGroup& group, Agreement agreement) {
  std::vector<Matrix> transforms;
  for (int i = 0; i < group.size(); ++i) {
    Whitening& whitening = agreement.whitenings[i];
    const bool narrow = group.pairing.Rank(i) < group.pairing.components;
    for (double& norm : whitening.norms) norm = narrow ? 1 : 1 / norm;
    transforms.push_back(group.links[i]->info().penalty.rotatable() ? std::move(whitening.transform)
                                                                    : Diagonal(whitening.norms));
  }
  return transforms;
}

}  // namespace

Axes PairedAxes(const ViewGroup& group, Agreement agreement, bool rotatable, bool center) {
  ThreadPool& pool = group.compute;
  Axes axes{OwnTransforms(group, std::move(agreement)), {}, {}, {}};
  const Matrix rotation = rotatable ? Decompose(LinkedCovariance(group, axes.own)).vectors
                                    : Matrix::Identity(group.pairing.components);
  std::vector<Matrix> scores(group.size());
  for (int i = 0; i < group.size(); ++i)
    scores[i] = Product(pool, group.links[i]->scores(), Product(pool, axes.own[i], rotation));
  HeldOut measured = MeasurePairs(pool, {scores.begin(), scores.end()}, group.pairing, center);
  scores.clear();

  RowList order(rotation.rows());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) {
    return measured.correlations[a] > measured.correlations[b];
  });
  const auto sorted = [&](const std::vector<double>& values) {
    std::vector<double> picked(values.size());
    for (std::size_t k = 0; k < values.size(); ++k) picked[k] = values[order[k]];
    return picked;
  };
  axes.common = Transposed(PickRows(Transposed(rotation), order));
  axes.correlations = sorted(measured.correlations);
  axes.captured = measured.captured;
  axes.pairs = std::move(measured.pairs);
  for (PairSummary& pair : axes.pairs) pair.correlations = sorted(pair.correlations);
  axes.consensus = TransformedSum(pool, group.Scores(), {axes.own.begin(), axes.own.end()});
  return axes;
}

Axes SortedAxes(const ViewGroup& group, Agreement agreement) {
  Axes axes{OwnTransforms(group, std::move(agreement)), {}, {}, {}};
  axes.consensus =
      TransformedSum(group.compute, group.Scores(), {axes.own.begin(), axes.own.end()});
  const Matrix gram = Gram(group.compute, axes.consensus);
  std::vector<std::int64_t> order(gram.rows());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](auto a, auto b) { return gram(a, a) > gram(b, b); });
  axes.common = Matrix::Like(gram);
  for (std::int64_t k = 0; k < gram.rows(); ++k) {
    axes.common.at(order[k], k) = 1;
    axes.correlations.push_back(
        std::min(1.0, (gram(order[k], order[k]) / group.size() - 1) / (group.size() - 1)));
  }
  return axes;
}

std::vector<double> Skewness(const ViewGroup& group, const Axes& axes) {
  const MatrixView consensus = axes.consensus;
  Matrix scaled = Clone(axes.common);
  Combine(scaled,
          {{std::sqrt(static_cast<double>(consensus.total_rows())) / group.size(), scaled}});
  scaled = Cast(scaled, consensus.precision());
  std::vector<double> cubes =
      ForBlocks(group.compute, consensus, consensus.stride(), [&](const Block& block) {
        const MatrixView scores = block.scratch(0);
        const MatrixView squares = block.scratch(1);
        Gemm(scores, block(consensus), scaled);
        SquareEntries(squares, scores);
        AddColumnDots(scores, squares, block.sums());
      });
  cubes.resize(consensus.cols());
  for (double& cube : cubes) cube /= static_cast<double>(consensus.total_rows());
  return cubes;
}

// Symmetric scores cannot show a sign, so the weights decide.
std::vector<double> SignsOfSymmetricComponents(const std::vector<double>& skewness,
                                               const std::vector<ViewResult>& views) {
  std::vector<double> signs(skewness.size(), 1);
  for (std::size_t k = 0; k < signs.size(); ++k) {
    double moment = 0;
    for (const ViewResult& view : views) moment += view.third_moments[k];
    // Two views can mirror each other; then the first decides.
    if (std::abs(moment) < tuning::kClearSkewness) moment = views[0].third_moments[k];
    if (std::abs(skewness[k]) < tuning::kClearSkewness && moment < 0) signs[k] = -1;
  }
  return signs;
}

}  // namespace sumcor
