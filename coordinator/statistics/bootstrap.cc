#include "coordinator/statistics/bootstrap.h"

#include <algorithm>
#include <cmath>

#include "coordinator/solver/coupling.h"
#include "coordinator/solver/solve.h"
#include "coordinator/statistics/groups.h"
#include "coordinator/statistics/splits.h"
#include "core/base/random.h"
#include "core/base/status.h"
#include "core/linalg/matrix_ops.h"
#include "core/model/intervals.h"

namespace sumcor {
namespace {

struct Match {
  std::int64_t component = -1;
  double sign = 1;
};

// For each component of `reference`, the one of `resampled` that is most like it, best pairs first.
std::vector<Match> MatchComponents(ThreadPool& pool, const MatrixView& reference,
                                   const MatrixView& resampled) {
  const Matrix cross = CrossProduct(pool, reference, resampled);
  const std::vector<double> left = ColumnSquares(pool, reference);
  const std::vector<double> right = ColumnSquares(pool, resampled);
  std::vector<std::tuple<double, std::int64_t, std::int64_t>> pairs;
  for (std::int64_t a = 0; a < cross.rows(); ++a) {
    for (std::int64_t b = 0; b < cross.cols(); ++b)
      pairs.emplace_back(-std::abs(cross(a, b)) / std::sqrt(left[a] * right[b] + 1e-300), a, b);
  }
  std::sort(pairs.begin(), pairs.end());
  std::vector<Match> matches(cross.rows());
  std::vector<bool> taken(cross.cols());
  for (const auto& [likeness, a, b] : pairs) {
    if (matches[a].component >= 0 || taken[b]) continue;
    matches[a] = {b, std::copysign(1.0, cross(a, b))};
    taken[b] = true;
  }
  return matches;
}

absl::Status Tally(const ViewModel& resampled, const std::vector<Match>& matches,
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

// With the main fit's tuning. It scores `training`.
absl::StatusOr<FitResult> Refit(const AlignedViews& aligned, const Tuning& tuning,
                                const RowList& drawn, const RowList& training) {
  ASSIGN_OR_RETURN(const ViewGroup group, aligned.Prepare(drawn, training));
  RETURN_IF_ERROR(SetPenalties(group, tuning.For(aligned, group)));
  ASSIGN_OR_RETURN(PddResult result, aligned.SolveWithoutCheckpoints(group, false, false));
  return BuildModel(group, SettingsOf(group, aligned.options), std::move(result));
}

// Adds to the log's counts. Gives 1 if the resample could be fitted, and else 0.
absl::StatusOr<RoundLog::Numbers> CountResample(const AlignedViews& aligned,
                                                const absl::StatusOr<FitResult>& resample,
                                                const MatrixView& reference,
                                                const ViewModels& views) {
  // Repeated rows can leave a view without the rank for K components.
  if (absl::IsInvalidArgument(resample.status())) {
    aligned.rounds.refusal = MarkedMessage(resample.status());
    return RoundLog::Numbers{0};
  }
  RETURN_IF_ERROR(resample.status());
  ThreadPool& pool = aligned.runtime.executor.compute;
  const Matrix sum =
      SumOf(pool, {resample->held_out_scores.begin(), resample->held_out_scores.end()});
  CenterColumns(pool, sum);
  const std::vector<Match> matches = MatchComponents(pool, reference, sum);
  for (int i = 0; i < std::ssize(aligned.sources); ++i) {
    RETURN_IF_ERROR(views.Read(i, [&](const ViewModel& view) {
      return resample->views.Read(i, [&](const ViewModel& resampled) {
        return Tally(resampled, matches, view, aligned.rounds.selections[i],
                     aligned.rounds.deviations[i]);
      });
    }));
  }
  return RoundLog::Numbers{1};
}

}  // namespace

absl::Status AddBootstrap(const AlignedViews& aligned, const Tuning& tuning,
                          const RowList& training, FitResult& fit) {
  const int count = aligned.options.bootstrap;
  const Matrix reference = Cast(fit.consensus, Precision::kDouble);
  const RowList urn = Shuffled(aligned, training, kBootstrapStream);
  RoundLog& log = aligned.rounds;
  log.selections.resize(aligned.sources.size());
  log.deviations.resize(aligned.sources.size());
  const RowList starts = GroupStarts(aligned.groups, urn);
  const std::int64_t groups = std::ssize(starts) - 1;
  Random random(aligned.options.seed, kBootstrapStream);
  int& done = fit.model.summary.bootstrap_resamples;
  for (int round = 0; round < count; ++round) {
    RowList drawn;
    for (std::int64_t draw = 0; draw < groups; ++draw) {
      const std::int64_t group = random.Below(groups);
      drawn.insert(drawn.end(), urn.begin() + starts[group], urn.begin() + starts[group + 1]);
    }
    ASSIGN_OR_RETURN(const RoundLog::Numbers fitted, log.Run([&] {
      aligned.Announce(fmt::format("bootstrap resample {} of {}", round + 1, count));
      return CountResample(aligned, Refit(aligned, tuning, drawn, training), reference, fit.views);
    }));
    done += static_cast<int>(fitted.at(0));
  }
  if (done == 0) return BadInput("in every bootstrap resample: {}", log.refusal);
  if (done < count)
    fit.model.summary.warnings.push_back(
        fmt::format("left out {} of {} bootstrap resamples: {}", count - done, count, log.refusal));
  for (int i = 0; i < std::ssize(aligned.sources); ++i) {
    RETURN_IF_ERROR(fit.views.Edit(i, [&](ViewModel& view) {
      const std::int64_t components = view.weights.cols();
      view.selection = Matrix(view.weights.rows(), components);
      view.margins = Matrix::Like(view.selection);
      const double factor = MarginFactor(std::clamp<std::int64_t>(groups - 1, 1, done));
      for (std::int64_t at = 0; at < view.weights.rows() * components; ++at) {
        const std::int64_t j = at / components;
        view.selection.at(j, at % components) =
            static_cast<double>(log.selections[i].at(at)) / done;
        view.margins.at(j, at % components) =
            factor * std::sqrt(static_cast<double>(log.deviations[i].at(at)) / done);
      }
    }));
  }
  return absl::OkStatus();
}

}  // namespace sumcor
