#include "coordinator/jobs/database.h"

#include <sqlite3.h>

#include <absl/cleanup/cleanup.h>

#include "core/base/status.h"

namespace sumcor {

std::int64_t Database::Row::Number(int column) const {
  return sqlite3_column_int64(statement, column);
}

std::string Database::Row::Blob(int column) const {
  const auto* data = static_cast<const char*>(sqlite3_column_blob(statement, column));
  return data == nullptr ? "" : std::string(data, sqlite3_column_bytes(statement, column));
}

Database::Database(std::string path) : path_(std::move(path)) {
  sqlite3_open(path_.c_str(), &handle_);
  sqlite3_busy_timeout(handle_, 5000);  // Someone may be taking a backup.
}

Database::~Database() { sqlite3_close(handle_); }

absl::Status Database::Query(const std::string& sql, const Values& values,
                             absl::FunctionRef<void(Row)> row) {
  sqlite3_stmt* statement = nullptr;
  int code = sqlite3_prepare_v2(handle_, sql.c_str(), -1, &statement, nullptr);
  const absl::Cleanup finalize = [&] { sqlite3_finalize(statement); };
  for (int i = 0; code == SQLITE_OK && i < std::ssize(values); ++i) {
    const auto* bytes = std::get_if<std::string>(&values[i]);
    code = bytes != nullptr
               ? sqlite3_bind_blob64(statement, i + 1, bytes->data(), bytes->size(), nullptr)
               : sqlite3_bind_int64(statement, i + 1, std::get<std::int64_t>(values[i]));
  }
  if (code == SQLITE_OK) {
    while ((code = sqlite3_step(statement)) == SQLITE_ROW) row({statement});
  }
  return code == SQLITE_DONE
             ? absl::OkStatus()
             : absl::InternalError(fmt::format("{}: {}", path_, sqlite3_errmsg(handle_)));
}

absl::Status Database::Execute(const std::string& sql, const Values& values) {
  return Query(sql, values, [](Row) {});
}

absl::Status Database::Transaction(absl::FunctionRef<absl::Status()> work) {
  RETURN_IF_ERROR(Execute("BEGIN IMMEDIATE"));
  absl::Status status = CatchingBadAlloc(work);
  if (status.ok()) status = Execute("COMMIT");
  if (!status.ok()) Execute("ROLLBACK").IgnoreError();
  return status;
}

}  // namespace sumcor
