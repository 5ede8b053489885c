// `sumcor dashboard`: a read-only page of a cluster, served on loopback with the user's own token.
#ifndef SUMCOR_CLIENT_DASHBOARD_SERVER_H_
#define SUMCOR_CLIENT_DASHBOARD_SERVER_H_

#include "sumcor/client.h"

namespace sumcor {

// Prints the page's address, and returns only on a failure.
absl::Status ServeDashboard(const Client& client, const std::string& listen);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_DASHBOARD_SERVER_H_
