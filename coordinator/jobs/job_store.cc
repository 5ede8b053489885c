#include "coordinator/jobs/job_store.h"

#include <algorithm>
#include <array>
#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "coordinator/jobs/users.h"
#include "core/base/clock.h"
#include "core/base/status.h"
#include "rpc/convert.h"
#include "sumcor/json.h"

namespace sumcor {
namespace {

constexpr std::int64_t kStoreVersion = 2;
// `record` is a sumcor.v1.Job.
constexpr std::array kVersion1 = {
    R"(CREATE TABLE jobs (
    sequence INTEGER PRIMARY KEY AUTOINCREMENT,
    id BLOB NOT NULL UNIQUE,
    idempotency_key BLOB UNIQUE,
    state INTEGER NOT NULL,
    attempts INTEGER NOT NULL DEFAULT 0,
    record BLOB NOT NULL))",
    "CREATE INDEX jobs_by_state ON jobs (state)", "CREATE TABLE coordinator (id BLOB NOT NULL)",
    "INSERT INTO coordinator VALUES (lower(hex(randomblob(8))))"};
// A key is now unique only for its owner. `expires` is in milliseconds since 1970.
constexpr std::array kVersion2 = {
    "ALTER TABLE jobs RENAME COLUMN idempotency_key TO key_of_version_1",
    "ALTER TABLE jobs ADD COLUMN idempotency_key BLOB",
    "ALTER TABLE jobs ADD COLUMN owner BLOB",
    "ALTER TABLE jobs ADD COLUMN expires INTEGER",
    "CREATE UNIQUE INDEX jobs_by_key ON jobs (owner, idempotency_key)",
    "UPDATE jobs SET idempotency_key = key_of_version_1, key_of_version_1 = NULL",
    "CREATE INDEX jobs_by_owner ON jobs (owner)",
    "CREATE INDEX jobs_by_expiry ON jobs (expires) WHERE expires IS NOT NULL",
    "CREATE TABLE labels (name BLOB, value BLOB, job INTEGER, PRIMARY KEY (name, value, job)) "
    "WITHOUT ROWID",
    "CREATE TABLE summaries (job INTEGER PRIMARY KEY, record BLOB NOT NULL)",
    "CREATE TABLE entries (job INTEGER, list INTEGER, number INTEGER, record BLOB NOT NULL, "
    "PRIMARY KEY (job, list, number)) WITHOUT ROWID"};

std::int64_t Milliseconds(double seconds) { return static_cast<std::int64_t>(1000 * seconds); }

// 0 for never. A client that waits for the job gets a moment to fetch its model.
std::int64_t ExpiryOf(const v1::Job& job) {
  constexpr double kShortestLife = 2;
  if (!job.has_end_time() || !job.spec().has_ttl_seconds()) return 0;
  return Milliseconds(FromWire(job.end_time()) + std::max(kShortestLife, job.spec().ttl_seconds()));
}

// Version 1 has the summary in the job's record.
JobNews BringUpToDate(v1::Job& job) {
  v1::Job part;
  part.mutable_summary_json()->swap(*job.mutable_summary_json());
  part.mutable_inspection_json()->swap(*job.mutable_inspection_json());
  part.mutable_marked_warnings()->Swap(job.mutable_marked_warnings());
  if (const auto summary = SummaryFromJson(part.summary_json()))
    *job.mutable_result() = ResultOf(*summary);
  job.set_owner(kAdminName);
  job.set_phase(HasEnded(job.state()) ? "ended" : "queued");
  if (const auto options = OptionsOf(job.spec()); options.ok())
    SetOptions(*options, *job.mutable_spec());
  return {{}, part.SerializeAsString()};
}

}  // namespace

v1::JobResult ResultOf(const Summary& summary) {
  v1::JobResult result;
  result.set_termination(std::string(TerminationName(summary.termination)));
  result.set_components(static_cast<int>(summary.correlations.size()));
  result.set_captured(summary.captured);
  result.set_warnings(static_cast<int>(summary.warnings.size()));
  if (summary.holdout) result.set_holdout_captured(summary.holdout->captured);
  const Validation validation = summary.validation.value_or(Validation());
  if (!summary.holdout && validation.captured) result.set_holdout_captured(*validation.captured);
  const Accuracy outcome =
      (summary.holdout ? summary.holdout->outcome : validation.outcome).value_or(Accuracy());
  if (outcome.r_squared) result.set_holdout_r_squared(*outcome.r_squared);
  for (const Confusion& column : outcome.categories)
    result.set_holdout_balanced_error(result.holdout_balanced_error() +
                                      column.balanced_error /
                                          static_cast<double>(outcome.categories.size()));
  return result;
}

absl::StatusOr<std::unique_ptr<JobStore>> JobStore::Open(const std::string& path) {
  std::unique_ptr<JobStore> store(new JobStore(std::make_unique<Database>(path)));
  Database& database = *store->database_;
  std::int64_t version = 0;
  const absl::Status readable = database.Query("PRAGMA user_version", {},
                                               [&](Database::Row row) { version = row.Number(0); });
  if (!readable.ok())
    return BadInput("{}. Restore it from a backup, or use another --state-dir", Message(readable));
  if (version > kStoreVersion)
    return BadInput("{} has format version {}, but this sumcor reads up to {}. Upgrade sumcor",
                    path, version, kStoreVersion);
  // Jobs are rarely read twice, and no other folder need be writable.
  for (const char* setting :
       {"journal_mode = WAL", "synchronous = FULL", "cache_size = -128", "temp_store = MEMORY"})
    RETURN_IF_ERROR(database.Execute(std::string("PRAGMA ") + setting));
  if (version < kStoreVersion)
    RETURN_IF_ERROR(database.Transaction([&] { return store->Migrate(version); }));
  RETURN_IF_ERROR(database.Query("SELECT id FROM coordinator", {},
                                 [&](Database::Row row) { store->coordinator_id_ = row.Blob(0); }));
  return store;
}

absl::Status JobStore::Migrate(std::int64_t version) {
  for (const char* sql : kVersion1)
    RETURN_IF_ERROR(version < 1 ? database_->Execute(sql) : absl::OkStatus());
  for (const char* sql : kVersion2) RETURN_IF_ERROR(database_->Execute(sql));
  for (std::int64_t last = 0;;) {
    ASSIGN_OR_RETURN(std::vector<StoredJob> next,
                     Select("WHERE sequence > ? ORDER BY sequence LIMIT 1", {last}));
    if (next.empty())
      return database_->Execute(fmt::format("PRAGMA user_version = {}", kStoreVersion));
    const JobNews news = BringUpToDate(next[0].job);
    RETURN_IF_ERROR(Write(next[0], news));
    last = next[0].sequence;
  }
}

absl::StatusOr<std::vector<StoredJob>> JobStore::Select(const std::string& clause,
                                                        const Database::Values& values) {
  std::vector<StoredJob> jobs;
  bool intact = true;
  RETURN_IF_ERROR(database_->Query(
      "SELECT record, attempts, sequence FROM jobs " + clause, values, [&](Database::Row row) {
        jobs.push_back({{}, row.Number(1), row.Number(2)});
        intact = jobs.back().job.ParseFromString(row.Blob(0)) && intact;
      }));
  if (!intact)
    return absl::DataLossError(database_->path() +
                               ": a job's record is damaged. Restore the file from a backup");
  return jobs;
}

absl::Status JobStore::Write(const StoredJob& stored, const JobNews& news) {
  const v1::Job& job = stored.job;
  RETURN_IF_ERROR(
      database_->Execute("UPDATE jobs SET state = ?, attempts = ?, owner = ?, expires = nullif(?, "
                         "0), record = ? WHERE sequence = ?",
                         {job.state(), stored.attempts, job.owner(), ExpiryOf(job),
                          job.SerializeAsString(), stored.sequence}));
  for (const auto& [list, entries] : news.entries) {
    for (const auto& [number, record] : entries)
      RETURN_IF_ERROR(
          database_->Execute("INSERT OR REPLACE INTO entries VALUES (?, ?, ?, ?)",
                             {stored.sequence, static_cast<std::int64_t>(list), number, record}));
  }
  if (news.summary.empty()) return absl::OkStatus();
  return database_->Execute("INSERT OR REPLACE INTO summaries VALUES (?, ?)",
                            {stored.sequence, news.summary});
}

absl::Status JobStore::Insert(StoredJob& stored, const std::string& idempotency_key,
                              const JobNews& news) {
  return database_->Transaction([&] {
    RETURN_IF_ERROR(database_->Execute(
        "INSERT INTO jobs (id, idempotency_key, state, record) VALUES (?, nullif(?, x''), 0, x'')",
        {stored.job.id(), idempotency_key}));
    RETURN_IF_ERROR(database_->Query("SELECT last_insert_rowid()", {},
                                     [&](Database::Row row) { stored.sequence = row.Number(0); }));
    for (const auto& [name, value] : stored.job.spec().labels())
      RETURN_IF_ERROR(database_->Execute("INSERT INTO labels VALUES (?, ?, ?)",
                                         {name, value, stored.sequence}));
    return Write(stored, news);
  });
}

absl::Status JobStore::Update(const StoredJob& stored, const JobNews& news) {
  return database_->Transaction([&] { return Write(stored, news); });
}

absl::Status JobStore::Delete(const StoredJob& stored) {
  return database_->Transaction([&] {
    for (const auto& [name, value] : stored.job.spec().labels())
      RETURN_IF_ERROR(
          database_->Execute("DELETE FROM labels WHERE name = ? AND value = ? AND job = ?",
                             {name, value, stored.sequence}));
    for (const char* rows : {"entries WHERE job", "summaries WHERE job", "jobs WHERE sequence"})
      RETURN_IF_ERROR(
          database_->Execute(fmt::format("DELETE FROM {} = ?", rows), {stored.sequence}));
    return absl::OkStatus();
  });
}

absl::StatusOr<std::vector<StoredJob>> JobStore::WithId(const std::string& id) {
  return Select("WHERE id = ?", {id});
}

absl::StatusOr<std::vector<StoredJob>> JobStore::WithKey(const std::string& owner,
                                                         const std::string& idempotency_key) {
  return Select("WHERE owner = ? AND idempotency_key = ?", {owner, idempotency_key});
}

absl::StatusOr<std::vector<StoredJob>> JobStore::Unfinished() {
  return Select("WHERE state IN (?, ?) ORDER BY sequence",
                {v1::JOB_STATE_QUEUED, v1::JOB_STATE_RUNNING});
}

absl::StatusOr<std::vector<StoredJob>> JobStore::Expired() {
  return Select("WHERE expires <= ? LIMIT 100", {Milliseconds(UnixSeconds())});
}

absl::StatusOr<std::vector<StoredJob>> JobStore::Before(std::int64_t sequence, std::int64_t count,
                                                        const v1::ListJobsRequest& filter) {
  std::string clause = "WHERE sequence < ?";
  Database::Values values = {sequence};
  std::set<int> states(filter.states().begin(), filter.states().end());
  if (states.contains(v1::JOB_STATE_QUEUED) || states.contains(v1::JOB_STATE_RUNNING))
    states.insert({v1::JOB_STATE_QUEUED, v1::JOB_STATE_RUNNING});
  if (!states.empty()) clause += fmt::format(" AND state IN ({})", fmt::join(states, ","));
  if (!filter.owner().empty()) {
    clause += " AND sequence IN (SELECT sequence FROM jobs WHERE owner = ?)";
    values.emplace_back(filter.owner());
  }
  for (const auto& [name, value] : filter.labels()) {
    clause += " AND sequence IN (SELECT job FROM labels WHERE name = ? AND value = ?)";
    values.insert(values.end(), {name, value});
  }
  values.emplace_back(count);
  return Select(clause + " ORDER BY sequence DESC LIMIT ?", values);
}

absl::StatusOr<std::map<v1::JobState, std::int64_t>> JobStore::CountByState() {
  std::map<v1::JobState, std::int64_t> counts;
  RETURN_IF_ERROR(database_->Query(
      "SELECT state, count(*) FROM jobs GROUP BY state", {}, [&](Database::Row row) {
        counts[static_cast<v1::JobState>(row.Number(0))] = row.Number(1);
      }));
  return counts;
}

absl::StatusOr<std::string> JobStore::SummaryOf(const std::string& id) {
  std::string record;
  RETURN_IF_ERROR(database_->Query(
      "SELECT record FROM summaries WHERE job = (SELECT sequence FROM jobs WHERE id = ?)", {id},
      [&](Database::Row row) { record = row.Blob(0); }));
  return record;
}

absl::StatusOr<JobEntries> JobStore::Entries(const std::string& id, JobList list,
                                             std::int64_t first, std::int64_t count) {
  JobEntries entries;
  RETURN_IF_ERROR(
      database_->Query("SELECT number, record FROM entries WHERE job = (SELECT sequence FROM jobs "
                       "WHERE id = ?) AND list = ? AND number >= ? ORDER BY number LIMIT ?",
                       {id, static_cast<std::int64_t>(list), first, count},
                       [&](Database::Row row) { entries[row.Number(0)] = row.Blob(1); }));
  return entries;
}

}  // namespace sumcor
