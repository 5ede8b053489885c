#include "coordinator/result/score_covariance.h"

#include <cmath>
#include <utility>

#include "core/linalg/matrix_ops.h"
#include "core/linalg/team.h"

namespace sumcor {
namespace {

// Empty if they share too few samples.
Matrix PairCovariance(const ViewGroup& group, const std::vector<Matrix>& transforms, int a, int b) {
  const std::int64_t shared = group.pairing.Shared(a, b);
  if (!group.pairing.AreEnough(shared)) return {};
  ThreadPool& pool = group.compute;
  const Matrix cross = CrossProduct(pool, group.links[a]->scores(), group.links[b]->scores());
  Matrix covariance = CrossProduct(pool, transforms[a], Product(pool, cross, transforms[b]));
  const auto rows = [&](int view) {
    return static_cast<double>(group.links[view]->info().own_rows);
  };
  Combine(covariance, {{std::sqrt(rows(a) * rows(b)) / static_cast<double>(shared), covariance}});
  return covariance;
}

}  // namespace

Matrix ScoreCovariance(const ViewGroup& group, const std::vector<Matrix>& transforms) {
  const Pairing& pairing = group.pairing;
  const std::int64_t size = pairing.components;
  Matrix whole = Matrix::Identity(group.size() * size);
  const auto put = [&](int a, int b, const MatrixView& part) {
    for (std::int64_t r = 0; r < size; ++r) {
      for (std::int64_t c = 0; c < size; ++c)
        whole.at(a * size + r, b * size + c) = whole.at(b * size + c, a * size + r) = part(r, c);
    }
  };
  std::vector<std::pair<int, int>> pairs;
  for (int a = 0; a < group.size(); ++a) {
    for (int b = pairing.Rank(a) < size ? a : a + 1; b < group.size(); ++b)
      pairs.emplace_back(a, b);
  }
  std::vector<Matrix> parts(pairs.size());
  ForEachInOrder(group.compute, group.team, std::ssize(pairs), [&](std::int64_t p) {
    parts[p] = PairCovariance(group, transforms, pairs[p].first, pairs[p].second);
  });
  const Matrix mean(size, size);
  double count = 0;
  for (std::size_t p = 0; p < pairs.size(); ++p) {
    if (parts[p].empty() || pairs[p].first == pairs[p].second) continue;
    ++count;
    Combine(mean, {{1 - 1 / count, mean}, {1 / count, Symmetrized(parts[p])}});
  }
  for (std::size_t p = 0; p < pairs.size(); ++p)
    put(pairs[p].first, pairs[p].second, parts[p].empty() ? mean : parts[p]);
  return whole;
}

Matrix LinkedCovariance(const ViewGroup& group, const std::vector<Matrix>& transforms) {
  const Matrix sum = Matrix::Like(transforms[0]);
  for (int a = 0; a < group.size(); ++a) {
    for (int b = a + 1; b < group.size(); ++b) {
      const double link = group.pairing.Link(a, b);
      const Matrix part = link > 0 ? PairCovariance(group, transforms, a, b) : Matrix();
      if (!part.empty()) Combine(sum, {{1, sum}, {2 * link, part}});
    }
  }
  return Symmetrized(sum);
}

}  // namespace sumcor
