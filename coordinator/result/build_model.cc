#include "coordinator/result/build_model.h"

#include <algorithm>
#include <cmath>

#include "coordinator/result/canonical_axes.h"
#include "coordinator/result/diagnostics.h"
#include "coordinator/result/other_axes.h"
#include "coordinator/result/warnings.h"
#include "coordinator/solver/state.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/tuning.h"
#include "core/data/view.h"
#include "core/linalg/matrix_ops.h"
#include "core/problem/penalty_spec.h"

namespace sumcor {
namespace {

absl::Status CheckComponents(const ViewInfo& view, const Whitening& whitening) {
  const std::int64_t components = view.rank;
  if (whitening.rank == components) return absl::OkStatus();
  const std::string label = Label(view.name, view.source);
  if (view.penalty.selects()) {
    return BadInput(
        "{}: the penalty {} is so strong that the view keeps only {} of {}. Weaken it, or lower "
        "‹-k›",
        label, view.penalty.ToString(), whitening.rank, Count(components, "component"));
  }
  return BadInput("{}: only {} of {} could be told apart. Lower ‹-k›, or allow more iterations",
                  label, whitening.rank, Count(components, "component"));
}

// A large model may take the room that the loop has left, so that it does not set the peak. The
// leader of shards never had that room.
double KeptModelBytes(const ViewGroup& group, const SolveSettings& settings) {
  constexpr double kSmallModelBytes = 1e9;
  if (group.team != nullptr) return 0;
  const MatrixView thin = ThinShape(group, settings);
  return std::max(kSmallModelBytes,
                  3.0 * group.size() * static_cast<double>(thin.rows() * thin.row_bytes()));
}

Summary Summarize(const ViewGroup& group, const SolveSettings& settings, const PddResult& result) {
  Summary summary;
  summary.rows = settings.rows;
  summary.termination = result.termination;
  summary.iterations = result.progress.iteration;
  summary.tolerance = settings.tolerance;
  summary.primal_residual = result.progress.primal_residual;
  summary.stationarity = result.progress.stationarity;
  for (const ViewLink* link : group.links) {
    const ViewInfo& view = link->info();
    summary.views.push_back(
        {view.name, KindName(view.kind), view.features, 0, view.penalty.ToString()});
    summary.views.back().samples = view.samples;
    summary.views.back().components = view.rank;
    summary.views.back().rank = view.directions;
    summary.views.back().scale = view.scale;
  }
  return summary;
}

// Makes the summary's pairs and the diagnostics' agree. `measured` is empty for a plain pairing.
void AddPairs(const Pairing& pairing, std::vector<PairSummary> measured, ModelData& model) {
  const MatrixView correlations = model.diagnostics.pair_correlations;
  std::vector<PairSummary>& pairs = model.summary.pairs = std::move(measured);
  for (std::int64_t p = 0; p < std::ssize(pairs); ++p) {
    SetZero(correlations.Rows(p, p + 1));
    std::copy(pairs[p].correlations.begin(), pairs[p].correlations.end(),
              correlations.row<double>(p));
  }
  for (int a = 0; pairing.plain() && a < pairing.size(); ++a) {
    for (int b = a + 1; b < pairing.size(); ++b) {
      const double* row = correlations.row<double>(std::ssize(pairs));
      pairs.push_back({pairing.names[a],
                       pairing.names[b],
                       1,
                       pairing.samples,
                       {row, row + correlations.cols()}});
    }
  }
}

void ApplySigns(ThreadPool& pool, const std::vector<double>& signs, FitResult& fit) {
  Diagnostics& diagnostics = fit.model.diagnostics;
  if (std::count(signs.begin(), signs.end(), -1) == 0) return;
  pool.For(std::ssize(fit.held_out_scores), [&](std::int64_t i) {
    fit.views.ApplySigns(static_cast<int>(i), signs);
    ScaleColumns(fit.held_out_scores[i], signs);
    ScaleColumns(diagnostics.sample.scores[i], signs);
  });
  ScaleColumns(fit.consensus, signs);
  if (!diagnostics.to_canonical.empty()) ScaleRows(diagnostics.to_canonical, signs);
  // The scores' covariance has every view's components side by side.
  std::vector<double> all(diagnostics.score_covariance.cols());
  for (std::size_t c = 0; c < all.size(); ++c) all[c] = signs[c % signs.size()];
  ScaleColumns(diagnostics.score_covariance, all);
  diagnostics.score_covariance = Transposed(diagnostics.score_covariance);
  ScaleColumns(diagnostics.score_covariance, all);
}

}  // namespace

void OrientBySkewness(ThreadPool& pool, const std::vector<double>& skewness, FitResult& fit) {
  if (fit.model.summary.alignment) return;
  for (const ViewSummary& view : fit.model.summary.views) {
    if (const auto penalty = ParsePenalty(view.penalty); !penalty.ok() || !penalty->negatable())
      return;
  }
  std::vector<double> signs = skewness;
  for (double& sign : signs) sign = sign <= -tuning::kClearSkewness ? -1 : 1;
  ApplySigns(pool, signs, fit);
}

absl::StatusOr<FitResult> BuildModel(const ViewGroup& group, const SolveSettings& settings,
                                     PddResult result, bool by_skewness) {
  Agreement agreement = result.agreement
                            ? *std::move(result.agreement)
                            : MeasureAgreement(group.compute, group.Scores(), group.pairing.ranks);
  for (int i = 0; i < group.size(); ++i)
    RETURN_IF_ERROR(CheckComponents(group.links[i]->info(), agreement.whitenings[i]));
  const bool rotatable = AllPenalties(group, &Penalty::rotatable);
  FitResult fit;
  ModelData& model = fit.model;
  model.summary = Summarize(group, settings, result);
  model.summary.captured = agreement.captured;
  Axes axes = !group.pairing.plain()
                  ? PairedAxes(group, std::move(agreement), rotatable, settings.options.center)
              : rotatable ? CanonicalAxes(group, std::move(agreement))
                          : SortedAxes(group, std::move(agreement));
  if (settings.options.align) RETURN_IF_ERROR(AlignAxes(group, settings, axes, model.summary));
  Matrix to_canonical;
  if (settings.options.axes == AxesKind::kVariance) {
    ASSIGN_OR_RETURN(to_canonical, VarianceAxes(group, settings.options, axes));
    model.summary.axes = "variance";
  }
  model.summary.correlations = axes.correlations;
  model.summary.captured = axes.captured.value_or(model.summary.captured);

  // Under a constraint or an alignment the signs are not free, which a clear positive skewness
  // stands for.
  const bool negatable = !settings.options.align && AllPenalties(group, &Penalty::negatable);
  const std::vector<double> skewness =
      negatable && by_skewness ? Skewness(group, axes)
                               : std::vector<double>(axes.correlations.size(), negatable ? 0 : 1);
  std::vector<double> signs(skewness.size());
  std::transform(skewness.begin(), skewness.end(), signs.begin(),
                 [](double x) { return x < 0 ? -1 : 1; });
  const Matrix common = Product(group.compute, axes.common, Diagonal(signs));
  std::vector<Matrix> transforms;
  transforms.reserve(axes.own.size());
  for (const Matrix& own : axes.own) transforms.push_back(Product(group.compute, own, common));
  model.diagnostics =
      Diagnose(group, settings.options, transforms, std::move(result.history), fit.dominant_rows);
  if (!to_canonical.empty()) ScaleRows(to_canonical, signs);
  model.diagnostics.to_canonical = std::move(to_canonical);
  AddPairs(group.pairing, std::move(axes.pairs), model);
  if (settings.options.bootstrap > 0)
    fit.consensus = Product(group.compute, axes.consensus, common);
  std::vector<ViewResult> finished(group.size());
  fit.views = ViewModels(group.size(), group.model_folder, KeptModelBytes(group, settings));
  RETURN_IF_ERROR(group.ForEach(Phase::kFinish, [&](std::int64_t i) -> absl::Status {
    const auto keep = [&](ViewModel view) {
      return fit.views.Put(static_cast<int>(i), std::move(view));
    };
    ASSIGN_OR_RETURN(finished[i], group.links[i]->Finish(transforms[i], keep));
    return absl::OkStatus();
  }));
  fit.chance = ChanceOf(group, finished);
  for (int i = 0; i < group.size(); ++i) {
    model.summary.views[i].selected_features = finished[i].selected_features;
    model.summary.views[i].variance_explained = finished[i].variance_explained;
    fit.held_out_scores.push_back(std::move(finished[i].held_out_scores));
  }
  ApplySigns(group.compute, SignsOfSymmetricComponents(skewness, finished), fit);
  model.summary.warnings = WarningsOf(group, settings, model.summary, finished);
  return fit;
}

}  // namespace sumcor
