// A view's own units of strength.
#ifndef SUMCOR_WORKER_SOLVER_PENALTY_SCALE_H_
#define SUMCOR_WORKER_SOLVER_PENALTY_SCALE_H_

#include "worker/matrix/data_matrix.h"

namespace sumcor {

// What "auto" gives a view that needs a ridge.
double AutomaticRidge(const DataMatrix& matrix, std::int64_t samples, double link_total,
                      bool is_text);
// The l1 or l21 from which no weight can earn its cost.
double StrongestSelection(const DataMatrix& matrix, double link_total);

}  // namespace sumcor

#endif  // SUMCOR_WORKER_SOLVER_PENALTY_SCALE_H_
