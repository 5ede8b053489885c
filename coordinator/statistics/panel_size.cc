#include "coordinator/statistics/panel_size.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "coordinator/statistics/out_of_fold.h"
#include "core/base/status.h"
#include "core/base/tuning.h"
#include "core/linalg/matrix_list.h"

namespace sumcor {
namespace {

// For each row, its squared errors in units of each part's mean square.
std::vector<double> PanelErrors(const OutOfFold& found, int view, int candidate,
                                const std::vector<TargetPart>& parts) {
  std::vector<double> sums(found.samples.size());
  for (const TargetPart& part : parts) {
    const Matrix truth = PickColumns(found.truth, part.first, part.width);
    double total = 0;
    for (const double square : SquaredErrors(Matrix::Like(truth), truth))
      total += std::isnan(square) ? 0 : square;
    const std::vector<double> errors =
        SquaredErrors(found.BestRidge(view, candidate, part, truth).second, truth);
    for (std::size_t r = 0; r < sums.size(); ++r)
      sums[r] += std::isnan(errors[r]) || total == 0 ? 0 : errors[r] / total;
  }
  return sums;
}

std::int64_t SmallestGoodPanel(const OutOfFold& found, int view,
                               const std::vector<TargetPart>& parts) {
  std::vector<std::vector<double>> errors;
  errors.reserve(tuning::kPanelSizes.size());
  for (int candidate = 0; candidate < std::ssize(tuning::kPanelSizes); ++candidate)
    errors.push_back(PanelErrors(found, view, candidate, parts));
  const auto total = [](const std::vector<double>& rows) {
    return std::reduce(rows.begin(), rows.end());
  };
  const std::vector<double>& best = *std::ranges::min_element(errors, {}, total);
  const auto rows = static_cast<double>(best.size());
  const auto samples =
      static_cast<double>(std::set(found.samples.begin(), found.samples.end()).size());
  const auto is_as_good = [&](const std::vector<double>& own) {
    const double loss = (total(own) - total(best)) / rows;
    double squares = 0;
    for (std::size_t r = 0; r < own.size(); ++r) squares += std::pow(own[r] - best[r] - loss, 2);
    return loss <= std::sqrt(squares / rows / samples);
  };
  return tuning::kPanelSizes[std::ranges::find_if(errors, is_as_good) - errors.begin()];
}

}  // namespace

absl::StatusOr<RowList> ChoosePanels(const FitSplit& fit) {
  const Problem& problem = fit.problem;
  Candidates wanted{problem.design.outcome, {}, true};
  std::vector<double> sizes;
  for (const Penalty& penalty : problem.penalties) {
    sizes.push_back(penalty.panel == Penalty::kNoPanel ? 0 : static_cast<double>(penalty.features));
    wanted.counts.push_back(
        penalty.panel == Penalty::kChosenPanel ? static_cast<int>(tuning::kPanelSizes.size()) : 0);
  }
  if (std::ranges::max(sizes) == 0) return RowList();
  if (std::ranges::max(wanted.counts) > 0) {
    const absl::StatusOr<std::vector<OutOfFold>> found = PredictOutOfFold(fit, {wanted});
    RETURN_IF_ERROR(At("‹--features cv›", found.status()));
    ASSIGN_OR_RETURN(const View outcome, problem.sources[wanted.target]->Fetch({0}));
    FeatureMap layout;
    layout.features = outcome.cols();
    layout.feature_names = outcome.feature_names;
    layout.reading = outcome.reading;
    const auto choose = [&] {
      const std::vector<TargetPart> parts = PartsOf(layout, (*found)[0].truth.cols());
      for (int i = 0; i < std::ssize(sizes); ++i) {
        if (wanted.counts[i] > 0)
          sizes[i] = static_cast<double>(std::max<std::int64_t>(
              SmallestGoodPanel((*found)[0], i, parts), fit.plan.options.components));
      }
      return absl::OkStatus();
    };
    RETURN_IF_ERROR(fit.runtime.executor.Once(choose, &sizes));
  }
  return RowList(sizes.begin(), sizes.end());
}

}  // namespace sumcor
