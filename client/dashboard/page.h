// The dashboard's one page: the servers, the chosen jobs' curves and events, the queue, and the
// jobs that have ended.
#ifndef SUMCOR_CLIENT_DASHBOARD_PAGE_H_
#define SUMCOR_CLIENT_DASHBOARD_PAGE_H_

#include <map>
#include <mutex>

#include "sumcor/client.h"

namespace sumcor {

struct PageRequest {
  std::vector<std::string> jobs;  // To lay over each other. By default, those that run.
  std::string label;              // KEY=VALUE
  std::string owner;
  std::string token;  // Of the page of ended jobs.
};

// Thread-safe.
class DashboardPage {
 public:
  explicit DashboardPage(Client client) : client_(std::move(client)) {}

  // An error is shown on the page.
  std::string Render(const PageRequest& request);

 private:
  absl::Status Fill(const PageRequest& request, std::map<std::string, std::string>& sections);
  absl::StatusOr<std::string> Details(const std::vector<std::string>& ids);
  absl::StatusOr<std::vector<Progress>> HistoryOf(const std::string& id);

  const Client client_;
  std::mutex mutex_;
  std::map<std::string, std::vector<Progress>>
      histories_;  // So that only new iterations are fetched.
};

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_DASHBOARD_PAGE_H_
