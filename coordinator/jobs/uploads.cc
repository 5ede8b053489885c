#include "coordinator/jobs/uploads.h"

#include <algorithm>
#include <chrono>

#include <absl/cleanup/cleanup.h>

#include "coordinator/jobs/users.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "io/base/hash.h"
#include "io/store/model_file.h"
#include "rpc/convert.h"
#include "rpc/ids.h"
#include "rpc/sha256.h"

namespace sumcor {
namespace {

namespace fs = std::filesystem;

std::string SuffixOf(const std::string& owner) {
  return owner == kAdminName ? "" : fmt::format(".{:.32}", Sha256().Add(owner).Hex());
}

std::string SecureDigits(const std::string& owner, const std::string& sha256) {
  return Sha256().Add(sha256).Add(owner).Hex().substr(kUploadHashDigits);
}

std::string IdIn(const std::string& file) { return file.substr(0, file.find('.')); }

}  // namespace

Uploads::Uploads(fs::path state_dir, std::int64_t most_bytes, std::int64_t most_pending_bytes)
    : root_(std::move(state_dir)),
      most_bytes_(most_bytes),
      most_pending_bytes_(most_pending_bytes) {
  std::error_code ignored;
  fs::create_directories(root_ / "uploads", ignored);
  for (const fs::path& path : ListFolder(root_ / "uploads")) {
    const std::string file = path.filename();
    // A crash may have left one that was arriving.
    if (IdIn(file).size() <= kUploadHashDigits) {
      fs::remove(path, ignored);
      continue;
    }
    entries_[file.substr(kUploadHashDigits)] = {
        file, static_cast<std::int64_t>(fs::file_size(path, ignored)),
        fs::last_write_time(path, ignored)};
  }
}

Uploads::Entry* Uploads::Lookup(const std::string& owner, const std::string& id) {
  const auto found = entries_.find(id.substr(std::min<std::size_t>(id.size(), kUploadHashDigits)) +
                                   SuffixOf(owner));
  return found != entries_.end() && IdIn(found->second.file) == id ? &found->second : nullptr;
}

void Uploads::Touch(Entry& entry) const {
  std::error_code ignored;
  fs::last_write_time(root_ / "uploads" / entry.file,
                      entry.touched = fs::file_time_type::clock::now(), ignored);
}

std::string Uploads::Find(const std::string& owner, const std::string& sha256) {
  const std::lock_guard lock(mutex_);
  const auto found = entries_.find(SecureDigits(owner, sha256) + SuffixOf(owner));
  std::error_code ignored;
  if (found == entries_.end() || !fs::exists(root_ / "uploads" / found->second.file, ignored))
    return "";
  Touch(found->second);
  return IdIn(found->second.file);
}

absl::StatusOr<std::string> Uploads::Store(const std::string& owner,
                                           absl::FunctionRef<bool(v1::UploadViewRequest&)> read) {
  const fs::path arriving = root_ / "uploads" / RandomId(kUploadHashDigits);
  ASSIGN_OR_RETURN(const std::unique_ptr<AtomicFile> file, AtomicFile::Create(arriving));
  const std::string suffix = SuffixOf(owner);
  std::int64_t pending = 0;
  std::unique_lock lock(mutex_);
  for (const auto& [key, entry] : entries_)
    pending += entry.holders == 0 && !entry.used && entry.file == IdIn(entry.file) + suffix
                   ? entry.bytes
                   : 0;
  lock.unlock();
  const auto arrive = [&](std::int64_t bytes) {
    const std::lock_guard counting(mutex_);
    return arriving_bytes_[owner] += bytes;
  };
  std::int64_t size = 0;
  std::uint64_t promised = 0;
  const absl::Cleanup done = [&] { arrive(-size); };
  Hash hash;
  Sha256 secure;
  for (v1::UploadViewRequest request; read(request);) {
    const std::string& data = request.data();
    promised = std::max(promised, request.total_bytes());
    size += std::ssize(data);
    received_bytes_ += std::ssize(data);
    const std::int64_t all = pending + arrive(std::ssize(data));
    if (size > most_bytes_ || std::cmp_greater(promised, most_bytes_)) {
      return absl::ResourceExhaustedError(
          fmt::format("the upload is beyond the coordinator's --max-upload-size of {} bytes. Raise "
                      "it, or put the file under a worker's --data-root",
                      most_bytes_));
    }
    if (all > most_pending_bytes_) {
      return absl::ResourceExhaustedError(
          fmt::format("your uploads that no job has claimed exceed the coordinator's "
                      "--max-pending-size of {} bytes. Try again later",
                      most_pending_bytes_));
    }
    RETURN_IF_ERROR(MakeRoom(
        static_cast<double>(std::ssize(data) +
                            std::max<std::int64_t>(0, static_cast<std::int64_t>(promised) - size)),
        "the upload"));
    hash.Add(data);
    secure.Add(data);
    file->Append(data);
  }
  if (size == 0 || (promised > 0 && std::cmp_not_equal(promised, size)))
    return BadInput("the upload has {} bytes{}. Send the whole file", size,
                    promised > 0 ? fmt::format(", not {}", promised) : "");
  const std::string sha256 = secure.Hex();
  if (std::string known = Find(owner, sha256); !known.empty()) return known;

  RETURN_IF_ERROR(file->Commit());
  std::string id =
      fmt::format("{:0{}x}{}", hash.value(), kUploadHashDigits, SecureDigits(owner, sha256));
  std::error_code error;
  lock.lock();
  fs::rename(arriving, root_ / "uploads" / (id + suffix), error);
  if (!error)
    Touch(entries_.try_emplace(id.substr(kUploadHashDigits) + suffix, Entry{id + suffix, size, {}})
              .first->second);
  lock.unlock();
  if (error) return absl::InternalError("cannot store the upload: " + error.message());
  SyncFolder(root_ / "uploads");
  return id;
}

absl::Status Uploads::Hold(const v1::Job& job) {
  const std::lock_guard lock(mutex_);
  std::vector<Entry*> wanted;
  for (const v1::ViewSpec& view : job.spec().views()) {
    if (!view.has_upload_id() ||
        wanted.emplace_back(Lookup(job.owner(), view.upload_id())) != nullptr)
      continue;
    return BadInput("view {}: upload {} is unknown, or has expired. Upload it again",
                    Quote(view.name()), view.upload_id());
  }
  if (const std::string& start = job.spec().start_upload_id();
      !start.empty() && wanted.emplace_back(Lookup(job.owner(), start)) == nullptr)
    return BadInput(
        "the model to start from: upload {} is unknown, or has expired. Upload it again",
        Quote(start));
  for (Entry* entry : wanted) ++entry->holders;
  return absl::OkStatus();
}

void Uploads::Release(const v1::Job& job, bool used) {
  const std::lock_guard lock(mutex_);
  std::vector<std::string> ids = {job.spec().start_upload_id()};
  for (const v1::ViewSpec& view : job.spec().views()) ids.push_back(view.upload_id());
  for (const std::string& id : ids) {
    Entry* const entry = Lookup(job.owner(), id);
    if (entry == nullptr || entry->holders == 0) continue;
    --entry->holders;
    entry->used = entry->used || used;
    Touch(*entry);
  }
}

fs::path Uploads::PathOf(const v1::Job& job, int view) const {
  // Earlier releases moved a job's uploads into its own folder.
  fs::path own = root_ / "jobs" / job.id() / fmt::format("view{}", view);
  std::error_code ignored;
  return fs::exists(own, ignored)
             ? own
             : root_ / "uploads" / (job.spec().views(view).upload_id() + SuffixOf(job.owner()));
}

absl::StatusOr<FitOptions> Uploads::OptionsWithStart(const v1::Job& job) const {
  ASSIGN_OR_RETURN(FitOptions options, OptionsOf(job.spec()));
  if (job.spec().start_upload_id().empty()) return options;
  absl::StatusOr<ModelData> start =
      LoadModel(root_ / "uploads" / (job.spec().start_upload_id() + SuffixOf(job.owner())));
  RETURN_IF_ERROR(At("the model to start from", start.status()));
  start->check_file = nullptr;  // Touch changes an upload's time, and nothing its contents.
  options.warm_start = std::make_shared<const ModelData>(*std::move(start));
  return options;
}

void Uploads::RemoveIdle(absl::FunctionRef<bool(const Entry&)> unwanted) {
  std::error_code ignored;
  std::erase_if(entries_, [&](const auto& item) {
    const Entry& entry = item.second;
    const bool goes = entry.holders == 0 && unwanted(entry);
    if (goes) fs::remove(root_ / "uploads" / entry.file, ignored);
    return goes;
  });
}

void Uploads::Expire() {
  const auto oldest = fs::file_time_type::clock::now() - std::chrono::hours(1);
  const std::lock_guard lock(mutex_);
  RemoveIdle([&](const Entry& entry) { return entry.touched < oldest; });
}

absl::Status Uploads::MakeRoom(double bytes, std::string_view purpose) {
  constexpr double kSpareBytes =
      1 << 20;  // For the job store, which must be able to record a deletion.
  const auto lacks = [&] { return static_cast<double>(FreeBytes()) < bytes + kSpareBytes; };
  if (!lacks()) return absl::OkStatus();
  // One that was touched just now may be about to be submitted.
  const auto oldest = fs::file_time_type::clock::now() - std::chrono::minutes(1);
  const std::lock_guard lock(mutex_);
  RemoveIdle([&](const Entry& entry) { return entry.used && entry.touched < oldest && lacks(); });
  if (!lacks()) return absl::OkStatus();
  return MarkedStatus(
      absl::StatusCode::kResourceExhausted,
      fmt::format("the coordinator's disk has {:.1f} MB free, and {} needs about {:.1f}. Delete "
                  "jobs, or give it more space",
                  static_cast<double>(FreeBytes()) / 1e6, purpose, (bytes + kSpareBytes) / 1e6),
      kDiskFull);
}

void Uploads::Describe(MetricList& list) const {
  const std::lock_guard lock(mutex_);
  double stored = 0;
  for (const auto& [key, entry] : entries_) stored += static_cast<double>(entry.bytes);
  list.Family("sumcor_uploads_bytes", "Uploads on the coordinator's disk.").Add(stored);
  list.Family("sumcor_uploaded_bytes_total", "What clients have sent as uploads.")
      .Add(static_cast<double>(received_bytes_));
}

}  // namespace sumcor
