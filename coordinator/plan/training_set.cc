#include "coordinator/plan/training_set.h"

#include <cmath>
#include <numeric>

#include "coordinator/solver/warm_start.h"
#include "core/data/stored_values.h"

namespace sumcor {

absl::Status TrainingSet::PrepareEach(
    const ViewGroup& group,
    absl::FunctionRef<absl::Status(std::int64_t, PrepareRequest)> prepare) const {
  const auto request_for = [&](std::int64_t view) {
    const ViewModel* const old =
        plan_.options.align ? EarlierView(*plan_.options.warm_start, problem_.design.views[view])
                            : nullptr;
    return PrepareRequest{.options = plan_.options,
                          .penalty = problem_.penalties[view],
                          .link_total = group.pairing.LinkTotal(static_cast<int>(view)),
                          .normalization = problem_.normalizations[view],
                          .count_unit = old == nullptr ? 0 : old->normalization.unit};
  };
  const int first = plan_.panels.empty() ? -1 : problem_.design.outcome;
  DenseMatrix target;
  if (first >= 0) {
    RETURN_IF_ERROR(prepare(first, request_for(first)));
    ASSIGN_OR_RETURN(const Target outcome, group.links[first]->AsTarget());
    target = ToDense(outcome.training);
  }
  return group.ForEach(Phase::kLoad, [&](std::int64_t i) {
    PrepareRequest request = request_for(i);
    if (first >= 0 && plan_.panels[i] > 0) {
      request.panel = true;
      request.penalty.features = plan_.panels[i];
      request.target = target;
    }
    return i == first ? absl::OkStatus() : prepare(i, std::move(request));
  });
}

absl::Status TrainingSet::Prepare(const RowSplit& split, bool last, const FitRuntime& runtime,
                                  ViewGroup& group) const {
  const Alignment& alignment = problem_.alignment;
  RowList both = problem_.covariates || plan_.options.within_groups ? split.training : RowList();
  both.insert(both.end(), split.held_out.begin(), split.held_out.end());
  const DenseMatrix covariates = problem_.CovariatesOf(both);
  const bool all = alignment.present.empty() && split.training == alignment.AllSamples();
  RowList groups;
  for (std::size_t at = 0; plan_.options.within_groups && at < both.size(); ++at)
    groups.push_back(problem_.groups[both[at]]);
  return PrepareEach(group, [&](std::int64_t i, PrepareRequest request) -> absl::Status {
    // A team can only stop together.
    if (group.team == nullptr) RETURN_IF_ERROR(runtime.CheckStop());
    if (i != problem_.design.outcome) request.groups = groups;
    if (!all || !alignment.rows[i].empty()) request.rows = alignment.RowsOf(i, split.training);
    request.held_out = alignment.RowsOf(i, split.held_out);
    request.covariates = covariates;
    request.coded = problem_.coded;
    request.last = last;
    ASSIGN_OR_RETURN(group.links[i], problem_.sources[i]->Prepare(std::move(request)));
    return absl::OkStatus();
  });
}

absl::StatusOr<FitResult> TrainingSet::Finish(const RowSplit& split, const ViewGroup& group,
                                              const SolveSettings& settings,
                                              PddResult result) const {
  ASSIGN_OR_RETURN(FitResult fit, BuildModel(group, settings, std::move(result)));
  AddCovariates(split.training, fit);
  return fit;
}

FeatureMap TrainingSet::CovariatesMap(std::vector<double> means) const {
  const View& table = *problem_.covariates;
  FeatureMap map{table.name,
                 table.cols(),
                 table.feature_names,
                 table.missing,
                 table.reading,
                 {},
                 {},
                 std::vector<std::int32_t>(table.cols()),
                 std::move(means),
                 {}};
  std::iota(map.columns.begin(), map.columns.end(), 0);
  return map;
}

void TrainingSet::AddCovariates(const RowList& training, FitResult& fit) const {
  if (!problem_.covariates) return;
  const View rows = SelectRows(*problem_.covariates, training);
  std::vector<double> means(rows.cols());
  std::vector<double> counts(rows.cols(), static_cast<double>(training.size()));
  ForValues(rows, [&](std::int64_t, std::int64_t c, std::int64_t at) {
    const double value = ValuesOf(rows)[at];
    std::isnan(value) ? --counts[c] : means[c] += value;
  });
  for (std::size_t c = 0; c < means.size(); ++c) means[c] /= std::max(1.0, counts[c]);
  fit.model.covariates = CovariatesMap(std::move(means));
}

}  // namespace sumcor
