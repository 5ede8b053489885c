#include "core/model/agreement.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "core/linalg/matrix_ops.h"
#include "core/linalg/team.h"

namespace sumcor {
namespace {

// One view's scores on the samples of a pair, and zeros on the others.
struct PairSide {
  Matrix scores;
  Matrix whitened;
  std::vector<double> norms;
};

PairSide SideOf(ThreadPool& pool, const MatrixView& scores, const Pairing& pairing, int view,
                int other, std::int64_t shared, bool center) {
  PairSide side{Clone(scores), {}, {}};
  std::vector<double> mask(pairing.present.empty() ? 0 : scores.rows());
  for (std::int64_t r = 0, s = scores.first_row(); r < std::ssize(mask); ++r, ++s)
    mask[r] = pairing.Has(view, s) && pairing.Has(other, s) ? 1 : 0;
  const auto apply_mask = [&] {
    if (!mask.empty()) ScaleRows(side.scores, mask);
  };
  apply_mask();
  // The second round takes off the first mean's rounding, which would give a constant a direction.
  for (int round = 0; center && round < 2; ++round) {
    const std::vector<double> sums =
        ForBlocks(pool, scores, scores.stride(),
                  [&](const Block& block) { AddColumnSums(block(side.scores), block.sums()); });
    std::vector<double> means(sums.size());
    std::transform(sums.begin(), sums.end(), means.begin(),
                   [&](double sum) { return sum / static_cast<double>(shared); });
    Assign(pool, side.scores, {{1, side.scores}, {-1, RowOf(means, 1, scores)}});
    apply_mask();
  }
  Whitening whitening = Whiten(pool, side.scores, pairing.Rank(view));
  side.whitened = Product(pool, side.scores, whitening.transform);
  side.norms = std::move(whitening.norms);
  return side;
}

// Sets the pair's correlations, and gives their sum after whitening.
double Correlate(ThreadPool& pool, const PairSide& a, const PairSide& b, PairSummary& pair) {
  const std::int64_t lanes = a.scores.stride();
  const std::vector<double> sums = ForBlocks(pool, a.scores, lanes + 1, [&](const Block& block) {
    AddColumnDots(block(a.scores), block(b.scores), block.sums());
    block.sums()[lanes] += Dot(block(a.whitened), block(b.whitened));
  });
  for (std::size_t k = 0; k < a.norms.size(); ++k) {
    const double most = a.norms[k] * b.norms[k];
    pair.correlations.push_back(most > 0 ? std::clamp(sums[k] / most, -1.0, 1.0) : 0);
  }
  return sums[lanes];
}

}  // namespace

Matrix TransformedSum(ThreadPool& pool, const std::vector<MatrixView>& scores,
                      const std::vector<MatrixView>& transforms) {
  Matrix sum = Matrix::Like(scores[0]);
  std::vector<Matrix> cast(transforms.size());
  for (std::size_t i = 0; i < cast.size(); ++i) cast[i] = Cast(transforms[i], sum.precision());
  ForBlocks(pool, sum, 0, [&](const Block& block) {
    for (std::size_t i = 0; i < scores.size(); ++i) {
      Gemm(block(sum), block(scores[i]), cast[i], {.accumulate = i > 0});
    }
  });
  return sum;
}

Agreement MeasureAgreement(ThreadPool& pool, const std::vector<MatrixView>& scores,
                           const std::vector<int>& ranks) {
  Agreement agreement;
  agreement.whitenings.resize(scores.size());
  ForEachInOrder(pool, scores[0].team(), std::ssize(scores), [&](std::int64_t i) {
    agreement.whitenings[i] = Whiten(pool, scores[i], ranks.empty() ? INT64_MAX : ranks[i]);
  });
  std::vector<MatrixView> transforms;
  double own = 0;
  for (const Whitening& whitening : agreement.whitenings) {
    transforms.push_back(whitening.transform);
    own += static_cast<double>(whitening.rank);
  }
  agreement.sum = TransformedSum(pool, scores, transforms);
  const double most = static_cast<double>(scores[0].cols() * scores.size() * (scores.size() - 1));
  agreement.captured =
      std::min(100.0, 100 * (InnerProduct(pool, agreement.sum, agreement.sum) - own) / most);
  return agreement;
}

HeldOut MeasurePairs(ThreadPool& pool, const std::vector<MatrixView>& scores,
                     const Pairing& pairing, bool center) {
  HeldOut result{pairing.samples, 0, std::vector<double>(pairing.components)};
  const bool same_rows = std::adjacent_find(pairing.present.begin(), pairing.present.end(),
                                            std::not_equal_to()) == pairing.present.end();
  std::vector<PairSide> sides(scores.size());
  double links = 0;
  double most = 0;
  for (int a = 0; a < pairing.size(); ++a) {
    for (int b = a + 1; b < pairing.size(); ++b) {
      PairSummary& pair = result.pairs.emplace_back(PairSummary{
          pairing.names[a], pairing.names[b], pairing.Link(a, b), pairing.Shared(a, b)});
      if (!pairing.AreEnough(pair.rows)) continue;
      if (sides[a].norms.empty())
        sides[a] = SideOf(pool, scores[a], pairing, a, b, pair.rows, center);
      if (sides[b].norms.empty())
        sides[b] = SideOf(pool, scores[b], pairing, b, a, pair.rows, center);
      result.captured += pair.link * Correlate(pool, sides[a], sides[b], pair);
      for (int k = 0; k < pairing.components; ++k)
        result.correlations[k] += pair.link * pair.correlations[k];
      links += pair.link;
      most += pair.link * std::min(pairing.Rank(a), pairing.Rank(b));
      if (same_rows) continue;
      sides[a] = {};
      sides[b] = {};
    }
  }
  if (links == 0) return result;
  result.captured = std::min(100.0, 100 * result.captured / most);
  for (double& correlation : result.correlations) correlation = std::min(1.0, correlation / links);
  return result;
}

double CanonicalCaptured(ThreadPool& pool, const std::vector<MatrixView>& scores,
                         const MatrixView& to_canonical, const Pairing& pairing) {
  std::vector<Matrix> turned;
  turned.reserve(scores.size());
  for (const MatrixView& view : scores) turned.push_back(Product(pool, view, to_canonical));
  return MeasurePairs(pool, {turned.begin(), turned.end()}, pairing).captured;
}

void LimitCorrelations(std::vector<PairSummary>& pairs) {
  constexpr std::size_t kMostNumbers = 25'000;
  constexpr std::size_t kMostPairs = 5'000;

  if (pairs.size() > kMostPairs) return pairs.clear();
  const std::size_t most = kMostNumbers / pairs.size();
  for (PairSummary& pair : pairs) {
    pair.correlations.resize(std::min(most, pair.correlations.size()));
    pair.intervals.resize(std::min(most / 2, pair.intervals.size()));
  }
}

}  // namespace sumcor
