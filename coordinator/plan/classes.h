// The classes of an outcome, which splits share out.
#ifndef SUMCOR_COORDINATOR_PLAN_CLASSES_H_
#define SUMCOR_COORDINATOR_PLAN_CLASSES_H_

#include <string>
#include <vector>

#include "core/matching/alignment.h"
#include "worker/link/view_source.h"

namespace sumcor {

struct Classes {
  // For each sample, its rarest level in any column, or −1. Rarer levels have higher numbers. Empty
  // if the outcome has no categories.
  RowList of_sample;
  std::vector<std::string> names;
};

// `rows` are the outcome's for each sample, or −1.
absl::StatusOr<Classes> FetchClasses(ViewSource& outcome, const RowList& rows);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_PLAN_CLASSES_H_
