#include "coordinator/plan/moment_set.h"

#include "coordinator/plan/revisit_rows.h"
#include "coordinator/result/diagnostics.h"
#include "core/base/tuning.h"
#include "core/data/view.h"

namespace sumcor {
namespace {

class MomentSet : public TrainingSet {
 public:
  using TrainingSet::TrainingSet;

  absl::Status Prepare(const RowSplit& split, bool /*last*/, const FitRuntime& /*runtime*/,
                       ViewGroup& group) const override {
    ThreadPool& pool = group.compute;
    const std::int64_t rows = group.pairing.samples;
    const Inputs fitted = MadeUp(pool, split.training);
    const Inputs held_out = split.held_out.empty() ? Inputs() : ToScore(pool, split.held_out);
    group.pairing.samples = fitted[0].rows;
    group.held_out.samples = held_out.empty() ? 0 : held_out[0].rows;
    group.owned.resize(group.size());
    return PrepareEach(group, [&](std::int64_t i, const PrepareRequest& request) -> absl::Status {
      const View& raw = *problem_.sources[i]->raw();
      const auto own = [&](const Inputs& inputs) {
        return OwnRows{WithRows(raw, inputs[i]),
                       {inputs[i].rows, {}},
                       problem_.covariates ? inputs.back() : DenseMatrix(),
                       rows,
                       BinaryColumns(raw)};
      };
      ASSIGN_OR_RETURN(PreparedView view,
                       PrepareView(pool, own(fitted),
                                   held_out.empty() ? std::nullopt : std::optional(own(held_out)),
                                   request, nullptr));
      group.owned[i] = std::make_shared<ViewLink>(
          std::make_shared<Wire>(),
          std::make_unique<ViewSolver>(pool, std::move(view), plan_.options),
          plan_.options.components, group.held_out.samples);
      group.links[i] = group.owned[i].get();
      return absl::OkStatus();
    });
  }

  absl::StatusOr<FitResult> Finish(const RowSplit& split, const ViewGroup& group,
                                   const SolveSettings& settings, PddResult result) const override {
    ASSIGN_OR_RETURN(FitResult fit, BuildModel(group, settings, std::move(result), false));
    Summary& summary = fit.model.summary;
    summary.rows = problem_.RowsIn(split.training);
    for (PairSummary& pair : summary.pairs) pair.rows = summary.rows;
    fit.model.diagnostics.sample = EvenSample(group.size(), 0, plan_.options);
    fit.dominant_rows.assign(group.size(), std::vector<DominantRow>(plan_.options.components));
    RETURN_IF_ERROR(Complete(group.compute, split.training, fit));
    return fit;
  }

 protected:
  using Inputs = std::vector<DenseMatrix>;  // The views, then any covariates.

  Inputs MadeUp(ThreadPool& pool, const RowList& samples) const {
    return StandInRows(pool, CovarianceIn(pool, samples), problem_.Widths(),
                       plan_.options.components);
  }
  virtual Covariance CovarianceIn(ThreadPool& pool, const RowList& samples) const = 0;
  virtual Inputs ToScore(ThreadPool& pool, const RowList& samples) const = 0;
  virtual absl::Status Complete(ThreadPool& pool, const RowList& training,
                                FitResult& fit) const = 0;
};

class GivenMoments final : public MomentSet {
  using MomentSet::MomentSet;

  Covariance CovarianceIn(ThreadPool& /*pool*/, const RowList& samples) const override {
    Covariance whole;
    for (const std::int64_t fold : samples) whole = Merged(whole, problem_.moments->folds[fold]);
    return whole;
  }
  Inputs ToScore(ThreadPool& pool, const RowList& samples) const override {
    return MadeUp(pool, samples);
  }
  absl::Status Complete(ThreadPool& pool, const RowList& training, FitResult& fit) const override {
    if (!problem_.covariates) return absl::OkStatus();
    const std::vector<double> means = CovarianceIn(pool, training).means;
    fit.model.covariates = CovariatesMap({means.end() - problem_.covariates->cols(), means.end()});
    return absl::OkStatus();
  }
};

class ReducedViews final : public MomentSet {
  using MomentSet::MomentSet;

  Covariance CovarianceIn(ThreadPool& pool, const RowList& samples) const override {
    return CovarianceOf(pool, InputsOf(problem_, samples), std::ssize(samples));
  }
  Inputs ToScore(ThreadPool& /*pool*/, const RowList& samples) const override {
    Inputs inputs;
    for (const ChosenRows& input : InputsOf(problem_, samples))
      inputs.push_back(RunOf(input, 0, std::ssize(samples)));
    return inputs;
  }
  absl::Status Complete(ThreadPool& pool, const RowList& training, FitResult& fit) const override {
    AddCovariates(training, fit);
    return RevisitRows(pool, problem_, training, fit);
  }
};

}  // namespace

std::shared_ptr<const TrainingSet> TrainingSetFor(const FitPlan& plan) {
  if (plan.problem.moments != nullptr) return std::make_shared<GivenMoments>(plan);
  if (plan.reduced_rows > 0 && plan.options.max_iterations >= tuning::kIterationsToReduce &&
      plan.problem.sources[0]->raw() != nullptr)
    return std::make_shared<ReducedViews>(plan);
  return std::make_shared<TrainingSet>(plan);
}

}  // namespace sumcor
