// Who may call the job API.
#ifndef SUMCOR_COORDINATOR_JOBS_USERS_H_
#define SUMCOR_COORDINATOR_JOBS_USERS_H_

#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include <absl/status/status.h>
#include <absl/status/statusor.h>

namespace sumcor {

// The owner of what the token of --token-file submits, of all that comes with no token, and of the
// jobs of earlier releases.
inline constexpr const char* kAdminName = "admin";

struct User {
  std::string name;
  bool admin = false;
};

// Thread-safe.
class Users {
 public:
  // From --token-file and --users-file, either of which may be empty. If both are, everyone is an
  // admin.
  static absl::StatusOr<std::unique_ptr<Users>> Open(const std::string& token_path,
                                                     const std::string& path);

  // From a call's "authorization". It reads the files again if they have changed, and keeps the
  // users that it had if one is now faulty.
  absl::StatusOr<User> Authenticate(std::string_view authorization);

 private:
  Users(std::string token_path, std::string path)
      : token_path_(std::move(token_path)), path_(std::move(path)) {}
  absl::Status Refresh();

  const std::string token_path_;
  const std::string path_;
  std::mutex mutex_;
  std::optional<std::string> stamp_;
  std::string admin_hash_;
  std::map<std::string, User> by_hash_;  // So the time of a lookup tells nothing of a token.
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_JOBS_USERS_H_
