#include "coordinator/solver/warm_start.h"

#include <algorithm>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/data/view.h"

namespace sumcor {

const ViewSummary* EarlierSummary(const ModelData& model, const std::string& view) {
  const auto found = std::ranges::find(model.summary.views, view, &ViewSummary::name);
  return found == model.summary.views.end() ? nullptr : &*found;
}

const ViewModel* EarlierView(const ModelData& model, const std::string& view) {
  const auto found = std::ranges::find(model.views, view, &ViewModel::name);
  return found == model.views.end() ? nullptr : &*found;
}

absl::Status CheckStart(const FitOptions& options, const std::vector<std::string>& views,
                        const std::vector<Normalization::Kind>& normalizations) {
  if (!options.warm_start)
    return options.align ? BadInput("there is no model to align with. Give it as ‹--align›")
                         : absl::OkStatus();
  const ModelData& model = *options.warm_start;
  RETURN_IF_ERROR(model.CheckFile());
  const std::int64_t components = std::ssize(model.summary.correlations);
  if (options.align && components != options.components)
    return BadInput("the model to align with has {}. Give ‹-k {}›", Count(components, "component"),
                    components);
  if (components < options.components)
    return BadInput("the model to start from has only {}. Lower ‹-k›, or leave out ‹--init›",
                    Count(components, "component"));
  if (std::ranges::none_of(
          views, [&](const std::string& view) { return EarlierSummary(model, view) != nullptr; }))
    return BadInput(
        "the model to start from has none of these views. Name them as it does, with ‹NAME=FILE›");
  if (!options.align) return absl::OkStatus();
  if (model.summary.covariates.empty() != options.covariates.empty())
    return BadInput(
        "the model to align with was fitted {0} covariates. Fit {0} ‹--covariates› again",
        options.covariates.empty() ? "with" : "without");
  for (std::size_t i = 0; i < normalizations.size(); ++i) {
    const ViewSummary* const old = EarlierSummary(model, views[i]);
    const std::string kind = old == nullptr || old->normalize.empty() ? "none" : old->normalize;
    if (old != nullptr && kind != kNormalizationNames[normalizations[i]])
      return BadInput(
          "{} was normalised otherwise in the model to align with. Give it ‹--normalize {}›",
          Label(views[i], ""), kind);
  }
  return absl::OkStatus();
}

absl::Status SetModelWeights(const ViewGroup& group, const SolveSettings& settings,
                             const ModelData& model) {
  return group.ForEach(Phase::kLoad, [&](std::int64_t i) {
    return group.links[i]->StartFrom(EarlierView(model, group.links[i]->info().name),
                                     settings.precision);
  });
}

}  // namespace sumcor
