#include "coordinator/statistics/bootstrap.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "coordinator/plan/splits.h"
#include "coordinator/result/other_axes.h"
#include "coordinator/solver/coupling.h"
#include "core/base/random.h"
#include "core/base/status.h"
#include "core/base/steps.h"
#include "core/linalg/matrix_ops.h"
#include "core/model/intervals.h"

namespace sumcor {
namespace {

absl::Status Tally(const ViewModel& resampled, const std::vector<ComponentMatch>& matches,
                   const ViewModel& view, std::vector<std::int32_t>& counts,
                   std::vector<float>& deviations) {
  ASSIGN_OR_RETURN(const std::vector<std::int64_t> rows, MatchFeatures(resampled, view));
  const std::int64_t components = view.weights.cols();
  counts.resize(view.weights.rows() * components);
  deviations.resize(counts.size());
  for (std::int64_t j = 0; j < view.weights.rows(); ++j) {
    const std::int64_t row = rows[view.columns[j]];
    for (std::int64_t k = 0; k < components; ++k) {
      const auto [match, sign] = matches[k];
      if (row >= 0 && resampled.weights(row, match) != 0) ++counts[j * components + k];
      const double loading = row >= 0 ? sign * resampled.loadings(row, match) : 0;
      deviations[j * components + k] +=
          static_cast<float>(std::pow(FisherZ(loading) - FisherZ(view.loadings(j, k)), 2));
    }
  }
  return absl::OkStatus();
}

// Refits with the main fit's tuning, and adds to the rounds' counts. `resample` scores the main
// fit's training rows.
absl::Status CountResample(const FitSplit& resample, const Tuning& tuning,
                           const MatrixView& reference, const ViewModels& views) {
  ASSIGN_OR_RETURN(const ViewGroup group, resample.Prepare());
  ASSIGN_OR_RETURN(const FitResult fit, resample.Fit(group, tuning));
  ThreadPool& pool = group.compute;
  const Matrix sum = SumOf(pool, {fit.held_out_scores.begin(), fit.held_out_scores.end()});
  CenterColumns(pool, sum);
  const Matrix likeness = CrossProduct(pool, reference, sum);
  const auto inverse_lengths = [&](const MatrixView& scores) {
    std::vector<double> factors = ColumnSquares(pool, scores);
    for (double& factor : factors) factor = 1 / std::sqrt(factor + 1e-150);
    factors.resize(scores.cols());
    return factors;
  };
  ScaleRows(likeness, inverse_lengths(reference));
  ScaleColumns(likeness, inverse_lengths(sum));
  const std::vector<ComponentMatch> matches = MatchComponents(likeness);
  for (int i = 0; i < group.size(); ++i) {
    RETURN_IF_ERROR(views.Read(i, [&](const ViewModel& view) {
      return fit.views.Read(i, [&](const ViewModel& resampled) {
        return Tally(resampled, matches, view, resample.rounds.selections[i],
                     resample.rounds.deviations[i]);
      });
    }));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status AddBootstrap(const FitSplit& main, const Tuning& tuning, FitResult& fit) {
  const int count = main.plan.options.bootstrap;
  if (count == 0 || fit.model.summary.termination == Termination::kCancelled)
    return absl::OkStatus();
  const Problem& problem = main.problem;
  const RowList& training = main.split().training;
  const Matrix reference = Cast(fit.consensus, Precision::kDouble);
  const RowList urn = Shuffled(problem, training, kBootstrapStream);
  Rounds& log = main.rounds;
  log.selections.resize(problem.sources.size());
  log.deviations.resize(problem.sources.size());
  const RowList starts = UnitStarts(problem, urn);
  const std::int64_t groups = std::ssize(starts) - 1;
  Random random(problem.options.seed, kBootstrapStream);
  std::string refusal;
  int& done = fit.model.summary.bootstrap_resamples;
  for (int round = 0; round < count; ++round) {
    RowList drawn;
    for (std::int64_t draw = 0; draw < groups; ++draw) {
      const std::int64_t group = random.Below(groups);
      drawn.insert(drawn.end(), urn.begin() + starts[group], urn.begin() + starts[group + 1]);
    }
    const std::string name = fmt::format("resample {}", round);
    absl::Status status =
        main.Round(name, StepOf("bootstrap", "bootstrap resample", round, count),
                   [&](Rounds::Numbers& /*none*/) {
                     return CountResample(main.Nested(name, {std::move(drawn), training}), tuning,
                                          reference, fit.views);
                   })
            .status();
    // Repeated rows can leave a view without the rank for K components.
    if (!status.ok() && !absl::IsInvalidArgument(status)) return status;
    done += status.ok() ? 1 : 0;
    if (!status.ok()) refusal = MarkedMessage(status);
  }
  if (done == 0) return BadInput("in every bootstrap resample: {}", refusal);
  if (done < count)
    Warn(fit.model.summary.warnings, code::kFewerRounds,
         "left out {} of {} bootstrap resamples: {}", count - done, count, refusal);
  for (int i = 0; i < std::ssize(problem.sources); ++i) {
    const std::vector<double> kurtoses =
        ExcessKurtoses(main.runtime.executor.compute, fit.model.diagnostics.sample.scores[i]);
    RETURN_IF_ERROR(fit.views.Edit(i, [&](ViewModel& view) {
      const std::int64_t components = view.weights.cols();
      view.selection = Matrix(view.weights.rows(), components);
      view.margins = Matrix::Like(view.selection);
      const double factor = MarginFactor(std::clamp<std::int64_t>(groups - 1, 1, done));
      for (std::int64_t at = 0; at < view.weights.rows() * components; ++at) {
        const std::int64_t j = at / components;
        view.selection.at(j, at % components) =
            static_cast<double>(log.selections[i].at(at)) / done;
        const double unseen =
            std::pow(view.loadings(j, at % components), 2) *
            UnseenVariance(kurtoses[at % components], static_cast<double>(training.size()));
        view.margins.at(j, at % components) =
            factor * std::sqrt(static_cast<double>(log.deviations[i].at(at)) / done + unseen);
      }
    }));
  }
  return absl::OkStatus();
}

}  // namespace sumcor
