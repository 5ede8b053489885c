// Which rows belong to one subject or family.
#ifndef SUMCOR_COORDINATOR_PLAN_GROUPS_H_
#define SUMCOR_COORDINATOR_PLAN_GROUPS_H_

#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "worker/link/view_source.h"

namespace sumcor {

// Each sample's group, from a table with one column. They are numbered as they first appear in the
// order of the IDs, so that neither the files' order nor the labels' spelling changes a split.
absl::StatusOr<RowList> FetchGroups(ViewSource& table, const RowList& rows,
                                    const std::vector<std::string>& ids, Warnings& warnings);

// Each sample's fold, likewise. No group may lie in two.
absl::StatusOr<RowList> FetchFolds(ViewSource& table, const RowList& rows,
                                   const std::vector<std::string>& ids, const RowList& groups,
                                   Warnings& warnings);

// Where each group begins in `order`, which keeps them together, and last where that ends. With no
// `groups`, each sample is its own.
RowList GroupStarts(const RowList& groups, const RowList& order);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_PLAN_GROUPS_H_
