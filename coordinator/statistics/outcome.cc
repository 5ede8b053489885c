#include "coordinator/statistics/outcome.h"

#include <numeric>

#include "core/base/status.h"
#include "core/model/prediction.h"

namespace sumcor {
namespace {

// All rows of a team's matrix. A shard gets none.
Matrix OnTheLeader(Matrix part) {
  Team* const team = part.team();
  if (team == nullptr) return part;
  Matrix whole(Leads(team) ? part.total_rows() : 0, part.cols());
  std::int64_t next = 0;
  team->Collect(part, [&](std::string_view packed) {
    const std::int64_t count = std::ssize(packed) / (part.cols() * part.element_bytes());
    UnpackRows(packed.data(), whole.Rows(next, next + count));
    next += count;
  });
  return whole;
}

}  // namespace

absl::StatusOr<std::optional<View>> FetchOutcome(const Study& study, const RowList& held_out) {
  const int outcome = study.design.outcome;
  RowList rows = outcome < 0 ? RowList() : study.alignment.RowsOf(outcome, held_out);
  std::erase(rows, -1);
  if (rows.empty()) return std::nullopt;
  return study.sources[outcome]->Fetch(rows);
}

absl::Status AssessOutcome(const AlignedViews& aligned, const RowList& held_out, const View& truth,
                           FitResult& fit) {
  ThreadPool& pool = aligned.runtime.executor.compute;
  const int outcome = aligned.design.outcome;
  std::vector<int> others(aligned.sources.size());
  std::iota(others.begin(), others.end(), 0);
  std::vector<MatrixView> scores(fit.held_out_scores.begin(), fit.held_out_scores.end());
  Presence present = aligned.alignment.PresenceOf(others.size(), held_out);
  others.erase(others.begin() + outcome);
  scores.erase(scores.begin() + outcome);
  if (!present.empty()) present.erase(present.begin() + outcome);
  const Matrix mean = OnTheLeader(MeanScores(pool, scores, others, present).scores);

  RowList places;
  RowList samples;
  for (std::int64_t s = 0; s < std::ssize(held_out); ++s) {
    if (!aligned.alignment.Has(outcome, held_out[s])) continue;
    places.push_back(s);
    samples.push_back(held_out[s]);
  }
  return fit.views.Read(outcome, [&](const ViewModel& target) {
    if (const absl::Status status = CheckPredictable(target, std::ssize(samples)); !status.ok()) {
      fit.model.summary.warnings.push_back("the held-out outcome was not assessed: " +
                                           MarkedMessage(status));
      return absl::OkStatus();
    }
    SharedScores shared{others, aligned.alignment.PresenceOf(aligned.sources.size(), samples),
                        PickRows(mean, places)};
    if (!shared.present.empty()) shared.present.erase(shared.present.begin() + outcome);
    const Matrix covariates = ToMatrix(aligned.CovariatesOf(samples));
    const auto assess = [&] {
      return Assess(target,
                    PredictView(pool, fit.model.diagnostics, outcome, target, shared, covariates),
                    truth);
    };
    HeldOut& result = *fit.model.summary.holdout;
    result.outcome = assess();
    shared.views.clear();
    if (aligned.covariates) result.outcome_from_covariates = assess();
    return absl::OkStatus();
  });
}

}  // namespace sumcor
