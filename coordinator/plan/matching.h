// Settling the views' IDs and matching their rows, wherever the views are.
#ifndef SUMCOR_COORDINATOR_PLAN_MATCHING_H_
#define SUMCOR_COORDINATOR_PLAN_MATCHING_H_

#include <vector>

#include <absl/status/statusor.h>

#include "core/matching/alignment.h"
#include "sumcor/inspection.h"
#include "worker/link/view_source.h"

namespace sumcor {

// May change the sources' IDs and columns.
absl::StatusOr<Alignment> MatchRows(const std::vector<ViewSource*>& sources,
                                    const SampleRule& rule = {});

RowInfos RowInfosOf(const std::vector<ViewSource*>& sources);

// Rows that cannot be matched are its `problem`, and no error.
absl::StatusOr<Inspection> InspectSources(const ViewSources& sources);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_PLAN_MATCHING_H_
