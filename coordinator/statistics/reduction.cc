#include "coordinator/statistics/reduction.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "coordinator/result/diagnostics.h"
#include "coordinator/result/warnings.h"
#include "core/base/status.h"
#include "core/base/tuning.h"
#include "core/data/missing_values.h"
#include "core/data/moments.h"
#include "core/linalg/blocking.h"
#include "worker/solver/local_source.h"

namespace sumcor {
namespace {

// The views, then the covariates if there are any. The result borrows `samples`.
std::vector<ChosenRows> InputsOf(const Study& study, const RowList& samples) {
  std::vector<ChosenRows> inputs;
  for (std::size_t i = 0; i < study.sources.size(); ++i) {
    inputs.push_back(
        {std::get<DenseMatrix>(study.sources[i]->raw()->data),
         [&study, &samples, i](std::int64_t at) { return study.alignment.RowOf(i, samples[at]); }});
  }
  if (study.covariates)
    inputs.push_back({std::get<DenseMatrix>(study.covariates->data),
                      [&samples](std::int64_t at) { return samples[at]; }});
  return inputs;
}

// Rows that lie together are not copied.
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

// None unless the view looks like raw counts.
std::vector<double> StandardizedDepths(const View& view, const ChosenRows& input,
                                       std::int64_t rows) {
  const std::vector<double> totals = TotalsOfRawCounts(view);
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

bool CanReduce(const Study& study, const FitOptions& options, std::int64_t samples) {
  if (options.bootstrap > 0 || options.solver != Solver::kPdd || !study.alignment.present.empty())
    return false;
  std::int64_t columns = study.covariates ? ColumnsOf(*study.covariates) : 0;
  for (std::size_t i = 0; i < study.sources.size(); ++i) {
    const InspectedView& view = study.sources[i]->source_info().inspected;
    if (study.sources[i]->raw() == nullptr || view.kind != "dense" ||
        study.normalizations[i] != Normalization::kNone)
      return false;
    // Under any other rule, the rows with a missing cell are no samples.
    if (study.sources[i]->raw()->missing == Missing::kMean && view.missing_cells > 0) return false;
    columns += view.features;
  }
  return samples >= tuning::kRowsPerColumnToReduce * StandInCount(columns, options.components) &&
         samples * columns >= tuning::kCellsToReduce &&
         !(study.covariates && MissingCells(*study.covariates) > 0);
}

StandIns Reduce(ThreadPool& pool, const Study& study, int components, const RowList& samples,
                const RowList& held_out) {
  const std::vector<ChosenRows> inputs = InputsOf(study, samples);
  Moments moments = MomentsOf(pool, inputs, std::ssize(samples));
  const std::int64_t count = StandInCount(std::ssize(moments.means), components);
  const Matrix made_up = StandInRows(pool, std::move(moments), count);

  StandIns stand_ins{{}, RowList(count), RowList(held_out.size()), {}};
  std::iota(stand_ins.fitted.begin(), stand_ins.fitted.end(), 0);
  std::iota(stand_ins.held_out.begin(), stand_ins.held_out.end(), count);
  std::int64_t first = 0;
  for (const auto& [matrix, row_of] : InputsOf(study, held_out)) {
    const std::int64_t rows = count + std::ssize(held_out);
    const Buffer<double> values(rows * matrix.cols, Contents::kAnything);
    for (std::int64_t r = 0; r < rows; ++r) {
      const double* from =
          r < count ? &made_up.at(r, first) : &matrix.values[row_of(r - count) * matrix.cols];
      std::copy_n(from, matrix.cols, &values[r * matrix.cols]);
    }
    first += matrix.cols;
    const DenseMatrix data{rows, matrix.cols, values.Share()};
    if (stand_ins.sources.size() == study.sources.size()) {
      stand_ins.covariates = data;
      break;
    }
    View view = SelectRows(*study.sources[stand_ins.sources.size()]->raw(), {});
    view.data = data;
    stand_ins.sources.push_back(std::make_unique<LocalSource>(pool, std::move(view), 0));
  }
  if (held_out.empty()) stand_ins.fitted.clear();
  return stand_ins;
}

absl::Status RevisitRows(ThreadPool& pool, const Study& study, const RowList& samples,
                         FitResult& fit) {
  constexpr std::int64_t kRowsInTask = 2048;

  ASSIGN_OR_RETURN(std::vector<ViewModel> models, fit.views.Take());
  Summary& summary = fit.model.summary;
  const int views = static_cast<int>(models.size());
  const std::int64_t rows = summary.rows = std::ssize(samples);
  const std::int64_t components = std::ssize(summary.correlations);
  for (PairSummary& pair : summary.pairs) pair.rows = rows;
  ScoreSample& sample = fit.model.diagnostics.sample = EvenSample(views, rows, components);
  fit.dominant_rows.assign(views, std::vector<DominantRow>(components));
  const std::vector<ChosenRows> inputs = InputsOf(study, samples);
  std::vector<std::vector<double>> depths(views);
  pool.For(views, [&](std::int64_t i) {
    depths[i] = StandardizedDepths(*study.sources[i]->raw(), inputs[i], rows);
  });

  // For each task, each view's correlations with its depth, and last the skewness.
  const Matrix sums(DivideUp(rows, kRowsInTask), (views + 1) * components);
  pool.For(sums.rows(), [&](std::int64_t task) {
    const std::int64_t first = task * kRowsInTask;
    const std::int64_t count = std::min(kRowsInTask, rows - first);
    const Matrix covariates =
        study.covariates ? ToMatrix(RunOf(inputs.back(), first, count)) : Matrix();
    const Matrix mean(count, components);
    for (int i = 0; i < views; ++i) {
      const Matrix scores =
          Score(pool, models[i], {{"", RunOf(inputs[i], first, count)}}, covariates);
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
    const std::string warning =
        FollowsDepth(models[i].name, {&means[i * components], &means[(i + 1) * components]});
    if (!warning.empty()) summary.warnings.push_back(warning);
    RETURN_IF_ERROR(fit.views.Put(i, std::move(models[i])));
  }
  const bool negatable =
      std::all_of(study.penalties.begin(), study.penalties.end(), std::mem_fn(&Penalty::negatable));
  std::vector<double> signs(components);
  for (std::int64_t k = 0; k < components; ++k)
    signs[k] = negatable && means[views * components + k] <= -tuning::kClearSkewness ? -1 : 1;
  ApplySigns(pool, signs, fit);
  return absl::OkStatus();
}

void ForgetStandIns(std::int64_t real_rows, FitResult& fit) {
  Summary& summary = fit.model.summary;
  summary.rows = real_rows;
  for (PairSummary& pair : summary.pairs) pair.rows = real_rows;
  const auto views = static_cast<int>(summary.views.size());
  fit.model.diagnostics.sample = EvenSample(views, 0, std::ssize(summary.correlations));
  fit.dominant_rows.assign(views, std::vector<DominantRow>(summary.correlations.size()));
}

}  // namespace sumcor
