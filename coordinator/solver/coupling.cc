#include "coordinator/solver/coupling.h"

#include <numeric>

#include <absl/container/inlined_vector.h>

namespace sumcor {

void SumViews(const Block& block, const std::vector<MatrixView>& views, const MatrixView& sum) {
  absl::InlinedVector<Term, 24> terms;
  for (const MatrixView& view : views) terms.push_back({1, block(view)});
  Combine(sum, terms);
}

Matrix SumOf(ThreadPool& pool, const std::vector<MatrixView>& views) {
  Matrix sum = Matrix::Like(views[0], Contents::kAnything);
  ForBlocks(pool, sum, 0, [&](const Block& block) { SumViews(block, views, block(sum)); });
  return sum;
}

Matrix SumOfScores(const ViewGroup& group) { return SumOf(group.compute, group.Scores()); }

// Of I views with all links, a sample that n have gets (I − 1) / (n − 1). In general it is the mean
// number of a view's partners, over that among the views that have the sample.
std::vector<double> RowFactors(const Pairing& pairing, std::int64_t first, std::int64_t count) {
  if (pairing.present.empty()) return {};
  std::vector<int> views(pairing.size());
  std::iota(views.begin(), views.end(), 0);
  const auto mean_partners = [&] {
    if (pairing.links.empty()) return static_cast<double>(views.size()) - 1;
    double partners = 0;
    for (const int a : views) {
      for (const int b : views) partners += pairing.Link(a, b) > 0 ? 1 : 0;
    }
    return partners / static_cast<double>(views.size());
  };
  const double whole = mean_partners();
  std::vector<double> factors(count);
  for (std::int64_t r = 0; r < count; ++r) {
    views.clear();
    for (int view = 0; view < pairing.size(); ++view) {
      if (pairing.Has(view, first + r)) views.push_back(view);
    }
    factors[r] = whole / mean_partners();
  }
  return factors;
}

Coupling::Coupling(const Pairing& pairing, const MatrixView& shape)
    : pairing_(pairing),
      first_row_(shape.first_row()),
      row_factors_(RowFactors(pairing, first_row_, shape.rows())) {}

void Coupling::AddUp(const Block& block, int sum, const std::vector<MatrixView>& views,
                     const MatrixView& out) const {
  if (pairing_.uniform()) return SumViews(block, views, out);
  absl::InlinedVector<Term, 24> terms;
  const double share = LinkShare(pairing_, sum);
  for (int other = 0; other < pairing_.size(); ++other) {
    if (const double link = pairing_.Link(sum, other); link > 0)
      terms.push_back({link / share, block(views[other])});
  }
  Combine(out, terms);
  if (!row_factors_.empty()) {
    std::vector<double> factors(out.rows());
    for (std::int64_t r = block.begin(); r < block.end(); ++r)
      factors[r - block.begin()] = pairing_.Has(sum, first_row_ + r) ? row_factors_[r] : 0;
    ScaleRows(out, factors);
  }
  Combine(out, {{1, out}, {1, block(views[sum])}});
}

void Coupling::Average(const Block& block, const std::vector<MatrixView>& views,
                       const MatrixView& out) const {
  absl::InlinedVector<Term, 24> terms;
  std::vector<double> factors(out.rows());
  for (int view = 0; view < pairing_.size(); ++view) {
    const double share = LinkShare(pairing_, view);
    terms.push_back({share, block(views[view])});
    for (std::int64_t r = 0; r < out.rows(); ++r)
      factors[r] += pairing_.Has(view, first_row_ + block.begin() + r) ? share : 0;
  }
  for (double& factor : factors) factor = 1 / factor;
  Combine(out, terms);
  ScaleRows(out, factors);
}

Agreement AgreementOf(const ViewGroup& group, bool center) {
  Agreement agreement = MeasureAgreement(group.compute, group.Scores(), group.pairing.ranks);
  if (!group.pairing.plain())
    agreement.captured =
        MeasurePairs(group.compute, group.Scores(), group.pairing, center).captured;
  return agreement;
}

std::array<Term, 2> WeightsTarget(int views, double rho, const MatrixView& sum,
                                  const MatrixView& dual) {
  const double share = 1 / StepWeight(views, rho);
  return {{{share, sum}, {-share, dual}}};
}

std::array<Term, 3> ProcrustesTarget(double rho, const MatrixView& sum, const MatrixView& scores,
                                     const MatrixView& dual) {
  const double share = 1 / rho;
  return {{{share, sum}, {1 - share, scores}, {share, dual}}};
}

void ScoreSweep(double squared_sum, double own_squares, const std::vector<WeightsReport>& reports,
                SweepResult& result) {
  const double cross = squared_sum - own_squares;
  result.captured =
      own_squares > 0 ? 100 * cross / own_squares / static_cast<double>(reports.size() - 1) : 0;
  result.objective = -cross;
  for (const WeightsReport& report : reports) result.objective += report.penalty;
}

}  // namespace sumcor
