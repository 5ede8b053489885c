#include "coordinator/plan/revisit_rows.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "coordinator/result/diagnostics.h"
#include "coordinator/result/warnings.h"
#include "core/linalg/blocking.h"
#include "core/model/scorer.h"

namespace sumcor {
namespace {

// None unless the view looks like raw counts.
std::vector<double> StandardizedDepths(ThreadPool& pool, const View& view, const ChosenRows& input,
                                       std::int64_t rows) {
  const std::vector<double> totals =
      MayHoldRawCounts(view) ? CountSurvey::Of(pool, view, Normalization::kNone).Depths()
                             : std::vector<double>();
  std::vector<double> depths(totals.empty() ? 0 : rows);
  for (std::int64_t r = 0; r < std::ssize(depths); ++r) depths[r] = totals[input.row_of(r)];
  const double mean =
      std::accumulate(depths.begin(), depths.end(), 0.0) / static_cast<double>(rows);
  for (double& depth : depths) depth -= mean;
  const double spread =
      std::sqrt(std::inner_product(depths.begin(), depths.end(), depths.begin(), 0.0) /
                static_cast<double>(rows));
  for (double& depth : depths) depth = spread > 0 ? depth / spread : 0;
  return depths;
}

}  // namespace

std::vector<ChosenRows> InputsOf(const Problem& problem, const RowList& samples) {
  std::vector<ChosenRows> inputs;
  for (std::size_t i = 0; i < problem.sources.size(); ++i) {
    inputs.push_back({std::get<DenseMatrix>(problem.sources[i]->raw()->data),
                      [&problem, &samples, i](std::int64_t at) {
                        return problem.alignment.RowOf(i, samples[at]);
                      }});
  }
  if (problem.covariates)
    inputs.push_back(
        {problem.covariate_values, [&samples](std::int64_t at) { return samples[at]; }});
  return inputs;
}

DenseMatrix RunOf(const ChosenRows& input, std::int64_t first, std::int64_t count) {
  RowList rows(count);
  bool together = true;
  for (std::int64_t r = 0; r < count; ++r) {
    rows[r] = input.row_of(first + r);
    together = together && rows[r] == rows[0] + r;
  }
  const std::int64_t cols = input.matrix.cols;
  if (together)
    return {
        count,
        cols,
        {&input.matrix.values[rows[0] * cols], static_cast<std::size_t>(count * cols), nullptr}};
  return std::get<DenseMatrix>(SelectRows({"", input.matrix}, rows).data);
}

absl::Status RevisitRows(ThreadPool& pool, const Problem& problem, const RowList& samples,
                         FitResult& fit) {
  constexpr std::int64_t kRowsInTask = 2048;

  ASSIGN_OR_RETURN(std::vector<ViewModel> models, fit.views.Take());
  Summary& summary = fit.model.summary;
  const int views = static_cast<int>(models.size());
  const std::int64_t rows = std::ssize(samples);
  const std::int64_t components = std::ssize(summary.correlations);
  if (!fit.consensus.empty()) fit.consensus = Matrix(rows, components);
  FitOptions options = problem.options;
  options.components = static_cast<int>(components);
  ScoreSample& sample = fit.model.diagnostics.sample = EvenSample(views, rows, options);
  fit.dominant_rows.assign(views, std::vector<DominantRow>(components));
  const std::vector<ChosenRows> inputs = InputsOf(problem, samples);
  std::vector<std::vector<double>> depths(views);
  pool.For(views, [&](std::int64_t i) {
    depths[i] = StandardizedDepths(pool, *problem.sources[i]->raw(), inputs[i], rows);
  });

  // For each task, each view's correlations with its depth, and last the skewness.
  const Matrix sums(DivideUp(rows, kRowsInTask), (views + 1) * components);
  pool.For(sums.rows(), [&](std::int64_t task) {
    const std::int64_t first = task * kRowsInTask;
    const std::int64_t count = std::min(kRowsInTask, rows - first);
    const Matrix covariates =
        problem.covariates ? ToMatrix(RunOf(inputs.back(), first, count)) : Matrix();
    const Matrix mean(count, components);
    for (int i = 0; i < views; ++i) {
      const Matrix scores =
          Scorer(pool, models[i]).Project(pool, {{"", RunOf(inputs[i], first, count)}}, covariates);
      Combine(mean, {{1, mean}, {1.0 / views, scores}});
      for (std::int64_t r = 0; r < count; ++r) {
        for (std::int64_t k = 0; k < components; ++k) {
          const double share = scores.at(r, k) * scores.at(r, k) / static_cast<double>(rows);
          if (share >= kDominantRowShare) fit.dominant_rows[i][k] = {first + r, share};
          if (!depths[i].empty())
            sums.at(task, i * components + k) += depths[i][first + r] * scores.at(r, k);
        }
      }
      for (auto at = std::lower_bound(sample.rows.begin(), sample.rows.end(), first);
           at != sample.rows.end() && *at < first + count; ++at)
        std::copy_n(scores.row<double>(*at - first), sample.scores[i].cols(),
                    sample.scores[i].row<double>(at - sample.rows.begin()));
    }
    if (!fit.consensus.empty()) Copy(fit.consensus.Rows(first, first + count), mean);
    for (std::int64_t r = 0; r < count; ++r) {
      for (std::int64_t k = 0; k < components; ++k)
        sums.at(task, views * components + k) += mean.at(r, k) * mean.at(r, k) * mean.at(r, k);
    }
  });
  std::vector<double> means(sums.stride());
  AddColumnSums(sums, means.data());
  for (double& mean : means) mean /= static_cast<double>(rows);

  fit.views = ViewModels(views);
  for (int i = 0; i < views; ++i) {
    summary.warnings.Add(
        code::kFollowsDepth,
        FollowsDepth(summary, i, {&means[i * components], &means[(i + 1) * components]},
                     Normalization::kNone));
    RETURN_IF_ERROR(fit.views.Put(i, std::move(models[i])));
  }
  OrientBySkewness(pool, {&means[views * components], &means[views * components] + components},
                   fit);
  return absl::OkStatus();
}

}  // namespace sumcor
