#include "core/model/association.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "core/data/group_means.h"
#include "core/linalg/matrix_list.h"
#include "core/linalg/matrix_ops.h"
#include "core/linalg/pivoted_cholesky.h"
#include "core/model/f_test.h"

namespace sumcor {
namespace {

// Orthonormal columns with the span of `a`, but for those that have lost nearly all of their
// squared lengths `before`.
Matrix SpanOf(ThreadPool& pool, const MatrixView& a, const std::vector<double>& before) {
  if (a.cols() == 0) return {a.rows(), 0};
  std::vector<double> kept = ColumnSquares(pool, a);
  for (std::int64_t c = 0; c < a.cols(); ++c) kept[c] = kept[c] > 1e-18 * before[c] ? 1 : 0;
  if (std::ranges::max(kept) == 0) return {a.rows(), 0};
  const Matrix varying = Clone(a);
  ScaleColumns(varying, kept);
  return Product(pool, varying, Transposed(InverseRoot(pool, Gram(pool, varying), 0, true)));
}

std::vector<double> SquaresOf(ThreadPool& pool, const MatrixView& a) {
  return a.cols() == 0 ? std::vector<double>() : ColumnSquares(pool, a);
}

// Whether the annotation mostly changes from one of a group's rows to the next.
bool VariesWithin(ThreadPool& pool, const MatrixView& annotation, const RowList& groups,
                  std::int64_t count) {
  constexpr double kLeastShare = 0.25;
  const Matrix within = Clone(annotation);
  const Matrix total = Clone(annotation);
  TakeOutGroupMeans(within, groups);
  CenterColumns(pool, total);
  std::vector<bool> varies(count);
  for (std::int64_t r = 0; r < within.rows(); ++r)
    varies[groups[r]] = varies[groups[r]] || !IsZeroRow(within, r);
  return 2 * std::count(varies.begin(), varies.end(), true) >= count &&
         Dot(within, within) * static_cast<double>(total.rows()) >
             kLeastShare * Dot(total, total) * static_cast<double>(total.rows() - count);
}

// Whether the groups' own sums of annotation × score have the mean zero, by Hotelling's T². It
// assumes nothing about the rows within a group.
double PWithinGroups(ThreadPool& pool, const MatrixView& annotation, const MatrixView& scores,
                     std::int64_t k, const RowList& groups, std::int64_t count) {
  const Matrix sums(count, annotation.cols());
  for (std::int64_t r = 0; r < annotation.rows(); ++r) {
    for (std::int64_t c = 0; c < annotation.cols(); ++c)
      sums.at(groups[r], c) += annotation(r, c) * scores(r, k);
  }
  double telling = 0;
  for (std::int64_t g = 0; g < count; ++g) telling += IsZeroRow(sums, g) ? 0 : 1;
  const Matrix span = SpanOf(pool, sums, ColumnSquares(pool, sums));
  const auto rank = static_cast<double>(span.cols());
  if (rank == 0 || telling <= rank) return 1;
  const Matrix totals(1, span.cols());
  AddColumnSums(span, totals.row<double>(0));
  return PValueOfShare(Dot(totals, totals) / telling, rank, telling - rank);
}

}  // namespace

std::vector<Association> TestAssociations(ThreadPool& pool, AnnotatedScores data) {
  if (data.scores.rows() < 3 || data.annotation.cols() == 0) return {};
  std::map<std::int64_t, std::int64_t> numbers;
  for (std::int64_t& group : data.groups)
    group = numbers.emplace(group, numbers.size()).first->second;
  const std::int64_t count = std::ssize(numbers);
  const bool grouped = count > 0 && count < data.scores.rows();
  const bool within = grouped && VariesWithin(pool, data.annotation, data.groups, count);
  const std::vector<double> sizes = SquaresOf(pool, data.annotation);
  const std::vector<double> known_sizes = SquaresOf(pool, data.covariates);
  for (Matrix* matrix : {&data.scores, &data.annotation, &data.covariates}) {
    if (grouped && !within) *matrix = GroupMeans(*matrix, data.groups);
    TakeOutGroupMeans(*matrix, within ? data.groups : RowList(matrix->rows()));
  }
  const Matrix known = SpanOf(pool, data.covariates, known_sizes);
  for (const Matrix* matrix : {&data.scores, &data.annotation}) {
    if (known.cols() > 0) SubtractProduct(pool, *matrix, known, CrossProduct(pool, known, *matrix));
  }
  const Matrix span = SpanOf(pool, data.annotation, sizes);
  const std::int64_t freedom =
      within ? count - span.cols() : span.rows() - 1 - known.cols() - span.cols();
  if (span.cols() == 0 || freedom < 1) return {};

  const bool one = data.annotation.cols() == 1;
  const std::string plain = !data.categorical ? "pearson" : one ? "t-test" : "anova";
  const std::string test = within    ? (one ? "paired t-test" : "paired hotelling")
                           : grouped ? plain + " of group means"
                                     : plain;
  const std::vector<double> explained = ColumnSquares(pool, CrossProduct(pool, span, data.scores));
  const std::vector<double> whole = ColumnSquares(pool, data.scores);
  const Matrix signs = CrossProduct(pool, data.annotation, data.scores);
  std::vector<Association> found;
  for (std::int64_t k = 0; k < data.scores.cols(); ++k) {
    const double share = whole[k] > 0 ? std::min(1.0, explained[k] / whole[k]) : 0;
    found.push_back({test, std::copysign(std::sqrt(share), one ? signs(0, k) : 1),
                     within ? PWithinGroups(pool, span, data.scores, k, data.groups, count)
                            : PValueOfShare(share, static_cast<double>(span.cols()),
                                            static_cast<double>(freedom))});
  }
  return found;
}

std::vector<double> QValues(const std::vector<double>& p_values) {
  RowList order(p_values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::int64_t at) { return p_values[at]; });
  std::vector<double> q(p_values.size());
  double least = 1;
  for (std::size_t rank = order.size(); rank > 0; --rank) {
    const std::int64_t at = order[rank - 1];
    q[at] = least = std::min(
        least, p_values[at] * static_cast<double>(order.size()) / static_cast<double>(rank));
  }
  return q;
}

}  // namespace sumcor
