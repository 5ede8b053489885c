#include "worker/solver/limited_rank.h"

#include <algorithm>
#include <cmath>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "core/base/tuning.h"
#include "core/data/packed.h"
#include "core/problem/design.h"
#include "worker/matrix/dense.h"
#include "worker/matrix/leading_directions.h"

namespace sumcor {
namespace {

// More rows than these show ever fainter directions, and those are no reason to raise the rank.
constexpr std::int64_t kRowsToJudge = 10'000;

// About the largest eigenvalue of X Xᵀ, if its columns were independent.
double NoiseEdge(const DataMatrix& matrix) {
  double sum = 0;
  double squares = 0;
  for (const double variance : matrix.columns().squared_norms) {
    sum += variance;
    squares += variance * variance;
  }
  return std::pow(std::sqrt(sum / static_cast<double>(std::min(matrix.rows(), kRowsToJudge))) +
                      std::sqrt(squares / sum),
                  2);
}

}  // namespace

absl::StatusOr<RankRule> RankRule::For(const View& view, const PrepareRequest& request) {
  const FitOptions& options = request.options;
  const bool passed_over = view.name == options.outcome && !NamesView(options.ranks, view.name);
  const std::string asked = passed_over ? "full" : ValueFor(options.ranks, view.name, "auto");
  const PackedEntries* const packed = PackedOf(view);
  RankRule rule{ParseNumber<int>(asked).value_or(0), false, packed != nullptr && packed->elsewhere};
  if (view.kind() != ViewKind::kText && rule.directions >= view.cols() && !rule.elsewhere)
    return RankRule();
  const Penalty& penalty = request.penalty;
  const bool suits =
      penalty.IsOnlyRidge() && penalty.features == 0 && (penalty.tuned & ~kRidgeTerm.bit) == 0;
  if (rule.elsewhere && (asked == "full" || !suits))
    return BadInput(
        "a wide view in chunks needs a limited rank, and no penalty but a ridge. Fit it in memory, "
        "or on a cluster");
  if (rule.directions > 0 && !suits)
    return BadInput(
        "within ‹--rank {}›, no weight can be made zero, positive or smooth. Give this view a "
        "ridge alone, or ‹--rank full›",
        asked);
  if (rule.directions > 0 && rule.directions < options.components)
    return BadInput("‹--rank {}› cannot give {}. Raise it, or lower ‹-k›", asked,
                    Count(options.components, "component"));
  const auto* const sparse = std::get_if<SparseMatrix>(&view.data);
  const bool too_sparse = sparse != nullptr && !rule.elsewhere &&
                          static_cast<double>(sparse->row_starts[sparse->rows]) <
                              tuning::kFewestCountsInRow * static_cast<double>(sparse->rows);
  rule.automatic =
      asked == "auto" && suits && !too_sparse && options.plan_version >= 3 &&
      options.solver == Solver::kPdd && options.center &&
      (options.scale == Scale::kAuto || options.scale == Scale::kPareto) &&
      (view.kind() == ViewKind::kSparse || request.normalization != Normalization::kNone) &&
      view.reading.categories.empty() && (packed == nullptr || !packed->negative) &&
      std::min(view.rows(), view.cols()) >=
          std::max<std::int64_t>(tuning::kSmallestCountView, 8 * options.components);
  return rule;
}

bool IsLargeCountView(const CountSurvey& survey) {
  const double entries = survey.Sum(CountSurvey::kEntries) / static_cast<double>(survey.rows.rows);
  return std::min(survey.rows.rows, survey.rows_with.cols) >= tuning::kSmallestCountView &&
         survey.Least(CountSurvey::kLeast) >= 0 && entries >= tuning::kFewestCountsInRow &&
         2 * entries <= static_cast<double>(survey.rows_with.cols);
}

bool LimitRank(ThreadPool& pool, const RankRule& rule, const FitOptions& options,
               PreparedView& view) {
  DataMatrix& whole = *view.matrix;
  if (whole.columns().size() == 0) return true;
  KrylovSpace space(pool, whole, options.seed + 2);
  const bool rough = rule.directions == 0 ||
                     (view.info.scale == "pareto" && whole.precision() == Precision::kFloat);
  const double tolerance = rough                                    ? tuning::kRoughDirections
                           : whole.precision() == Precision::kFloat ? 1e-4
                                                                    : 1e-7;
  std::int64_t rank = rule.directions > 0
                          ? rule.directions
                          : std::max<std::int64_t>(tuning::kUsualRank, 2 * options.components);
  // The later half is mostly noise, which never settles and does not matter.
  const auto converge = [&] {
    return space.Converge(rank, rough ? (rank + 1) / 2 : rank, tolerance);
  };
  std::vector<double> values = converge();

  const auto reaches_noise = [&] {
    return std::ssize(values) < rank || values[rank / 2] < tuning::kNearNoise * NoiseEdge(whole);
  };
  while (rule.directions == 0 && !reaches_noise() && rank < tuning::kMostAutomaticRank) {
    rank *= 2;
    values = converge();
  }
  if (rule.directions == 0 && !reaches_noise()) {
    // With many rows, a fit without a limit may well not fit in memory.
    if (!rule.elsewhere && whole.rows() <= 2 * kRowsToJudge) return false;
    Warn(view.info.notes, code::kDoubtfulComponent,
         "it has more strong directions than the {} that were kept, so what the views share may "
         "lie beneath those. Raise ‹--rank›",
         rank);
  }
  Directions directions = space.Leading(std::ssize(values));
  view.info.directions = static_cast<int>(values.size());
  view.coefficients = std::move(directions.coefficients);
  view.whole = std::exchange(view.matrix, MakeDataMatrix(pool, std::move(directions.scores)));
  return true;
}

}  // namespace sumcor
