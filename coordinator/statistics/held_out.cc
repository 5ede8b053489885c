#include "coordinator/statistics/held_out.h"

#include <cmath>
#include <numeric>

#include "coordinator/result/diagnostics.h"
#include "core/model/intervals.h"
#include "core/model/retrieval.h"

namespace sumcor {
namespace {

// For the report.
ScoreSample SampleOfHeldOut(const FitSplit& main, const ViewGroup& group, const FitResult& fit) {
  ScoreSample sample = EvenSample(group.size(), group.held_out.samples, main.plan.options);
  for (int i = 0; i < group.size(); ++i) {
    const Matrix scores = Gathered(Clone(fit.held_out_scores[i]));
    for (std::int64_t s = 0; scores.rows() > 0 && s < std::ssize(sample.rows); ++s) {
      for (std::int64_t k = 0; k < sample.scores[i].cols(); ++k)
        sample.scores[i].at(s, k) =
            group.held_out.Has(i, sample.rows[s]) ? scores(sample.rows[s], k) : NAN;
    }
  }
  main.problem.Identify(main.split().held_out, sample);
  KeepFirstComponents(sample);
  return sample;
}

// Its time grows with the pairs and with the square of the rows, so both are limited.
std::optional<HeldOutRetrieval> RetrievalAmong(const ViewGroup& group,
                                               const std::vector<MatrixView>& scores) {
  constexpr std::int64_t kMostRows = 5000;
  constexpr int kMostViewsForAllPairs = 6;
  const Pairing& pairing = group.held_out;
  const auto is_text = [&](int i) { return group.links[i]->info().kind == ViewKind::kText; };
  std::vector<PairRetrieval> found;
  HeldOutRetrieval mean;
  for (int a = 0; a < group.size(); ++a) {
    for (int b = a + 1;
         b < (group.size() > kMostViewsForAllPairs ? std::min(a + 2, group.size()) : group.size());
         ++b) {
      if (!is_text(a) && !is_text(b)) continue;
      RowList both;
      for (std::int64_t s = 0; s < pairing.samples && std::ssize(both) < kMostRows; ++s) {
        if (pairing.Has(a, s) && pairing.Has(b, s)) both.push_back(s);
      }
      if (!pairing.AreEnough(std::ssize(both))) continue;
      const Matrix left = Gathered(Clone(scores[a]));
      const Matrix right = Gathered(Clone(scores[b]));
      if (!Leads(group.team)) continue;
      std::ranges::copy(
          MeasureRetrieval(group.compute, PickRows(left, both), PickRows(right, both)),
          std::back_inserter(found));
      mean.rows = std::max(mean.rows, std::ssize(both));
    }
  }
  if (found.empty()) return std::nullopt;
  for (const PairRetrieval& pair : found) {
    const double share = 1 / static_cast<double>(found.size());
    AddShare(pair.euclidean, share, mean.euclidean);
    AddShare(pair.cosine, share, mean.cosine);
    AddShare(pair.csls, share, mean.csls);
  }
  return mean;
}

}  // namespace

absl::Status AssessHeldOut(const FitSplit& main, const ViewGroup& group, FitResult& fit) {
  const RowList& held_out = main.split().held_out;
  if (held_out.empty() || !group.held_out.HasMeasurablePair()) return absl::OkStatus();
  const std::vector<MatrixView> scores(fit.held_out_scores.begin(), fit.held_out_scores.end());
  HeldOut& measured =
      fit.model.summary.holdout.emplace(MeasurePairs(group.compute, scores, group.held_out));
  if (const Matrix& turn = fit.model.diagnostics.to_canonical; !turn.empty())
    measured.captured = CanonicalCaptured(group.compute, scores, turn, group.held_out);
  if (!main.split().measured) return absl::OkStatus();
  measured.retrieval = RetrievalAmong(group, scores);
  fit.model.diagnostics.held_out = SampleOfHeldOut(main, group, fit);
  RowList units;
  const RowList starts = UnitStarts(main.problem, held_out);
  for (std::int64_t next = 1; next < std::ssize(starts); ++next)
    units.resize(starts[next], next - 1);
  AddIntervals(group.compute, scores, group.held_out, units, fit.model.diagnostics.sample.scores,
               measured);
  return absl::OkStatus();
}

}  // namespace sumcor
