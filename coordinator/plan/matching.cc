#include "coordinator/plan/matching.h"

#include <algorithm>

#include "core/base/status.h"
#include "core/data/view.h"

namespace sumcor {

RowInfos RowInfosOf(const std::vector<ViewSource*>& sources) {
  RowInfos views;
  views.reserve(sources.size());
  for (const ViewSource* source : sources) views.push_back(&source->source_info());
  return views;
}

absl::StatusOr<Alignment> MatchRows(const std::vector<ViewSource*>& sources,
                                    const SampleRule& rule) {
  return ChooseIdsAndAlign(
      RowInfosOf(sources), rule,
      [&](std::size_t view, const IdChoice& choice) { return sources[view]->UseIds(choice); });
}

absl::StatusOr<Inspection> InspectSources(const ViewSources& sources) {
  std::vector<ViewSource*> all(sources.size());
  std::ranges::transform(sources, all.begin(), [](const auto& source) { return source.get(); });
  const absl::StatusOr<Alignment> alignment = MatchRows(all);
  Inspection inspection;
  if (alignment.ok()) {
    inspection.rows = alignment->samples;
    inspection.warnings = alignment->warnings;
  } else if (absl::IsInvalidArgument(alignment.status())) {
    inspection.problem = Message(inspection.refusal = alignment.status());
  } else {
    return alignment.status();
  }
  for (std::size_t i = 0; i < sources.size(); ++i) {
    const SourceInfo& info = sources[i]->source_info();
    inspection.views.push_back(info.inspected);
    if (alignment.ok() && sources.size() > 1)
      inspection.views[i].matched_by = alignment->MatchedBy(i);
    inspection.warnings.Add(info.notes, Label(info.name, "") + ": ");
  }
  return inspection;
}

}  // namespace sumcor
