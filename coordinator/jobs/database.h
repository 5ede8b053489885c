// An SQLite file. Strings are bound as blobs, so that no byte of a user's text is special.
#ifndef SUMCOR_COORDINATOR_JOBS_DATABASE_H_
#define SUMCOR_COORDINATOR_JOBS_DATABASE_H_

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

#include <absl/functional/function_ref.h>
#include <absl/status/status.h>

struct sqlite3;
struct sqlite3_stmt;

namespace sumcor {

// Not thread-safe.
class Database {
 public:
  using Values = std::vector<std::variant<std::int64_t, std::string>>;
  struct Row {
    std::int64_t Number(int column) const;
    std::string Blob(int column) const;
    sqlite3_stmt* statement;
  };

  // A failure shows in the first statement.
  explicit Database(std::string path);
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;
  ~Database();

  const std::string& path() const { return path_; }
  absl::Status Query(const std::string& sql, const Values& values,
                     absl::FunctionRef<void(Row)> row);
  absl::Status Execute(const std::string& sql, const Values& values = {});
  // All of `work`, or none of it.
  absl::Status Transaction(absl::FunctionRef<absl::Status()> work);

 private:
  const std::string path_;
  sqlite3* handle_ = nullptr;
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_JOBS_DATABASE_H_
