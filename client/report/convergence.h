// How fits converged, for the report and the dashboard.
#ifndef SUMCOR_CLIENT_REPORT_CONVERGENCE_H_
#define SUMCOR_CLIENT_REPORT_CONVERGENCE_H_

#include "client/report/svg.h"
#include "sumcor/summary.h"

namespace sumcor {

struct NamedHistory {
  std::string name;
  std::vector<Progress> history;
};

// Charts of the captured correlation, the residuals against η, and ρ. Several fits lie over each
// other.
std::string ConvergenceCharts(const std::vector<NamedHistory>& fits, Figures& figures);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_REPORT_CONVERGENCE_H_
