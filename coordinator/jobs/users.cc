#include "coordinator/jobs/users.h"

#include <sys/stat.h>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "rpc/channel.h"
#include "rpc/log.h"
#include "rpc/sha256.h"

namespace sumcor {
namespace {

std::string HashOfToken(std::string_view token) { return Sha256().Add("Bearer ").Add(token).Hex(); }

// A message must not quote the line, which may hold a token in any place.
absl::Status AddUser(const std::vector<std::string_view>& words,
                     std::map<std::string, User>& users) {
  if (words.size() < 2 || words.size() > 3 || (words.size() == 3 && words[2] != "admin"))
    return BadInput("write NAME TOKEN, or NAME TOKEN admin");
  const User user{std::string(words[0]), words.size() == 3};
  if (user.name.size() > 64 || Printable(user.name) != user.name || !IsUtf8(user.name))
    return BadInput("a name is UTF-8 text of at most 64 bytes. Shorten or respell it");
  if (user.name == kAdminName && !user.admin)
    return BadInput("the name admin is for an admin. Add that word, or choose another name");
  RETURN_IF_ERROR(CheckToken(std::string(words[1])));
  return users.emplace(HashOfToken(words[1]), user).second
             ? absl::OkStatus()
             : BadInput("this token is in use already. Give each user their own");
}

}  // namespace

absl::StatusOr<std::unique_ptr<Users>> Users::Open(const std::string& token_path,
                                                   const std::string& path) {
  std::unique_ptr<Users> users(new Users(token_path, path));
  RETURN_IF_ERROR(users->Refresh());
  return users;
}

absl::Status Users::Refresh() {
  std::string stamp;
  for (const std::string& path : {token_path_, path_}) {
    struct stat file {};
    // A pipe, as from a shell's <(...), can be read only once.
    if (stat(path.c_str(), &file) != 0 || !S_ISREG(file.st_mode)) file = {};
    stamp += fmt::format("{} {} {} {};", file.st_ino, file.st_size, file.st_ctim.tv_sec,
                         file.st_ctim.tv_nsec);
  }
  if (std::exchange(stamp_, stamp) == stamp) return absl::OkStatus();
  std::map<std::string, User> users;
  if (!token_path_.empty()) {
    const absl::StatusOr<std::string> token = ReadToken(token_path_);
    if (token.ok()) admin_hash_ = HashOfToken(*token);
    if (admin_hash_.empty()) return token.status();
    if (!token.ok())
      Log("the admin's token stays as it was: " + Message(token.status()), {"users"});
    users[admin_hash_] = {kAdminName, true};
  }
  const absl::StatusOr<Bytes> bytes = path_.empty() ? Bytes() : ReadFile(path_);
  RETURN_IF_ERROR(At(path_, bytes.status()));
  std::string_view text = bytes->view();
  if (text.starts_with("\xef\xbb\xbf")) text.remove_prefix(3);
  int number = 0;
  for (const std::string_view line : Split(text, '\n')) {
    ++number;
    const std::vector<std::string_view> words = Words(line);
    if (!words.empty() && words[0][0] != '#')
      RETURN_IF_ERROR(At(fmt::format("{}, line {}", path_, number), AddUser(words, users)));
  }
  by_hash_ = std::move(users);
  if (!path_.empty())
    Log(fmt::format("read {} from {}",
                    Count(std::ssize(by_hash_) - (token_path_.empty() ? 0 : 1), "token"), path_),
        {"users"});
  return absl::OkStatus();
}

absl::StatusOr<User> Users::Authenticate(std::string_view authorization) {
  if (token_path_.empty() && path_.empty()) return User{kAdminName, true};
  const std::string hash = Sha256().Add(authorization).Hex();
  const std::lock_guard lock(mutex_);
  if (const absl::Status read = Refresh(); !read.ok())
    Log("the users stay as they were: " + Message(read), {"users"});
  if (const auto found = by_hash_.find(hash); found != by_hash_.end()) return found->second;
  return absl::UnauthenticatedError(
      "the token is missing or wrong. Give --token-file, or set SUMCOR_TOKEN");
}

}  // namespace sumcor
