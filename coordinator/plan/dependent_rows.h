// Warnings that the samples are not the independent units that every check takes them for.
#ifndef SUMCOR_COORDINATOR_PLAN_DEPENDENT_ROWS_H_
#define SUMCOR_COORDINATOR_PLAN_DEPENDENT_ROWS_H_

#include "coordinator/plan/problem.h"

namespace sumcor {

Warnings WarnOfDependentRows(const Problem& problem);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_PLAN_DEPENDENT_ROWS_H_
