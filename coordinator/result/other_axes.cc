#include "coordinator/result/other_axes.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <tuple>

#include "coordinator/solver/warm_start.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/tuning.h"
#include "core/linalg/matrix_ops.h"
#include "core/linalg/polar.h"
#include "core/linalg/symmetric_eigen.h"

namespace sumcor {

namespace {

// Makes `common` the axes' own, and measures the correlations along it.
void TurnAxes(const ViewGroup& group, Matrix common, bool center, Axes& axes) {
  ThreadPool& pool = group.compute;
  axes.common = std::move(common);
  if (group.pairing.plain()) {
    const Matrix gram =
        CrossProduct(pool, axes.common, Product(pool, Gram(pool, axes.consensus), axes.common));
    for (std::int64_t k = 0; k < gram.rows(); ++k)
      axes.correlations[k] = std::min(1.0, (gram(k, k) / group.size() - 1) / (group.size() - 1));
    return;
  }
  std::vector<Matrix> scores(group.size());
  for (int i = 0; i < group.size(); ++i)
    scores[i] = Product(pool, group.links[i]->scores(), Product(pool, axes.own[i], axes.common));
  HeldOut measured = MeasurePairs(pool, {scores.begin(), scores.end()}, group.pairing, center);
  axes.correlations = std::move(measured.correlations);
  axes.pairs = std::move(measured.pairs);
}

}  // namespace

bool AllPenalties(const ViewGroup& group, bool (Penalty::*allows)() const) {
  return std::ranges::all_of(
      group.links, [&](const ViewLink* link) { return (link->info().penalty.*allows)(); });
}

std::vector<ComponentMatch> MatchComponents(const MatrixView& likeness, bool may_negate) {
  std::vector<std::tuple<double, std::int64_t, std::int64_t>> pairs;
  for (std::int64_t a = 0; a < likeness.rows(); ++a) {
    for (std::int64_t b = 0; b < likeness.cols(); ++b)
      pairs.emplace_back(may_negate ? -std::abs(likeness(a, b)) : -likeness(a, b), a, b);
  }
  std::ranges::sort(pairs);
  std::vector<ComponentMatch> matches(likeness.rows());
  std::vector<bool> taken(likeness.cols());
  for (const auto& [order, a, b] : pairs) {
    if (matches[a].component >= 0 || taken[b]) continue;
    matches[a] = {b, may_negate ? std::copysign(1.0, likeness(a, b)) : 1};
    taken[b] = true;
  }
  return matches;
}

absl::Status AlignAxes(const ViewGroup& group, const SolveSettings& settings, Axes& axes,
                       Summary& summary) {
  struct Overlap {
    std::string view;
    Matrix cross;    // newᵀ · old
    double squares;  // ‖new‖² + ‖old‖²
  };
  ThreadPool& pool = group.compute;
  const ModelData& model = *settings.options.warm_start;
  RETURN_IF_ERROR(model.CheckFile());
  std::vector<Overlap> overlaps;
  Matrix turn(axes.common.rows(), axes.common.cols());
  for (int i = 0; i < group.size(); ++i) {
    ViewLink& link = *group.links[i];
    const std::string& name = link.info().name;
    if (EarlierSummary(model, name) == nullptr) continue;
    ASSIGN_OR_RETURN(const Matrix old,
                     link.ScoreBy(EarlierView(model, name), link.scores().precision()));
    const Matrix now = Product(pool, link.scores(), axes.own[i]);
    Matrix cross = CrossProduct(pool, now, old);
    Combine(turn, {{1, turn}, {1, cross}});
    const double squares = InnerProduct(pool, now, now);
    overlaps.push_back({name, std::move(cross), squares + InnerProduct(pool, old, old)});
  }
  if (AllPenalties(group, &Penalty::rotatable)) {
    Orthonormalize(pool, turn);
  } else {
    const std::vector<ComponentMatch> matches =
        MatchComponents(Transposed(turn), AllPenalties(group, &Penalty::negatable));
    SetZero(turn);
    for (std::int64_t k = 0; k < turn.cols(); ++k)
      turn.at(matches[k].component, k) = matches[k].sign;
  }
  summary.axes = "aligned";
  AlignmentSummary& alignment = summary.alignment.emplace();
  for (const auto& [view, cross, squares] : overlaps) {
    alignment.views[view] = std::min(1.0, 2 * Dot(cross, turn) / squares);
    alignment.agreement += alignment.views[view] / static_cast<double>(overlaps.size());
  }
  TurnAxes(group, std::move(turn), settings.options.center, axes);
  return absl::OkStatus();
}

absl::StatusOr<Matrix> VarianceAxes(const ViewGroup& group, const FitOptions& options, Axes& axes) {
  ThreadPool& pool = group.compute;
  ASSIGN_OR_RETURN(const std::vector<Matrix> explained,
                   group.AskAll(Phase::kFinish, &ViewLink::Explained));
  const Matrix sum = Matrix::Like(axes.common);
  for (int i = 0; i < group.size(); ++i) {
    if (group.links[i]->info().name != options.outcome)
      Combine(sum,
              {{1, sum},
               {1, CrossProduct(pool, axes.own[i], Product(pool, explained[i], axes.own[i]))}});
  }
  // Variance that the views hardly share comes and goes with K, and would turn the other axes too.
  constexpr double kLeastCorrelation = 0.2;
  std::vector<double> trust = axes.correlations;
  for (double& r : trust) r = std::pow(std::max(r, kLeastCorrelation), 4);
  const Matrix trusted = Product(pool, axes.common, Diagonal(trust));
  const auto in_basis = [&](const Matrix& basis) {
    return Symmetrized(CrossProduct(pool, basis, Product(pool, sum, basis)));
  };
  const Matrix unsorted = Product(pool, axes.common, Decompose(in_basis(trusted)).vectors);
  const Matrix variance = in_basis(unsorted);
  RowList order(trust.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](std::int64_t k) { return variance(k, k); });
  Matrix turn = Transposed(PickRows(Transposed(unsorted), order));
  Matrix back = CrossProduct(pool, turn, axes.common);
  TurnAxes(group, std::move(turn), options.center, axes);
  return back;
}

Warnings WarnOfStart(const FitOptions& options, const Summary& summary) {
  Warnings warnings;
  // A fit that converges closely forgets its start.
  if (options.warm_start && options.holdout > 0 && summary.tolerance > tuning::kSmallFitTolerance)
    warnings.Add(code::kDependentRows,
                 "if the model that the fit started from has seen the held-out rows, their figures "
                 "flatter this one. Use `sumcor evaluate` on rows that neither has seen");
  if (!summary.alignment) return warnings;
  std::vector<std::string> stale;
  double least = 1;
  for (const auto& [view, agreement] : summary.alignment->views) {
    if (agreement < tuning::kLeastAgreement) stale.push_back(view);
    least = std::min(least, agreement);
  }
  if (!stale.empty())
    Warn(warnings, code::kStaleScores,
         "the scores of {} agree with the earlier model's at only {:.2f}. Make stored scores again "
         "with this model",
         QuoteSome(stale), least);
  return warnings;
}

}  // namespace sumcor
