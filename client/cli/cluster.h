// What `sumcor fit --coordinator` and `sumcor jobs` share.
#ifndef SUMCOR_CLIENT_CLI_CLUSTER_H_
#define SUMCOR_CLIENT_CLI_CLUSTER_H_

#include <string>
#include <vector>

#include "io/command.h"
#include "sumcor/client.h"

namespace sumcor {

std::vector<Flag> WithClusterFlags(std::vector<Flag> flags);
absl::StatusOr<Client> ClientOf(const Arguments& arguments);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_CLI_CLUSTER_H_
