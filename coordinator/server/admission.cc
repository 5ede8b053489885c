#include "coordinator/server/admission.h"

#include <algorithm>
#include <filesystem>

#include "coordinator/fit.h"
#include "coordinator/server/placement.h"
#include "core/base/interruption.h"
#include "core/base/message_text.h"
#include "io/read.h"
#include "rpc/convert.h"

namespace sumcor {
namespace {

// Reading more would hold up the caller, and take the memory of running jobs.
constexpr double kMostBytesToRead = 32 << 20;

// Only those whose size on the disk bounds their size in memory. All others are left to the
// workers.
absl::StatusOr<std::vector<View>> ReadPlainUploads(const v1::Job& job, const Uploads& uploads) {
  std::vector<View> views;
  for (const v1::ViewSpec& spec : job.spec().views()) {
    ASSIGN_OR_RETURN(const ReadOptions options, ReadOptionsOf(spec));
    ASSIGN_OR_RETURN(const Bytes bytes,
                     ReadFile(uploads.PathOf(job, static_cast<int>(views.size()))));
    const std::string_view start = bytes.view().substr(0, 8);
    const bool plain =
        start == "SUMCORVW" || start.starts_with("\x93NUMPY") ||
        (options.format.empty() && IsUtf8(bytes.view()) && !start.starts_with("%%Matrix"));
    bool needs_more = false;
    const auto beside = [&](const std::string&) -> absl::StatusOr<Bytes> {
      needs_more = true;
      return absl::NotFoundError("");
    };
    absl::StatusOr<View> view =
        plain ? ParseView(bytes, spec.file_name(), options, beside) : View();
    if (!plain || needs_more) return std::vector<View>();
    RETURN_IF_ERROR(view.status());
    views.push_back(*std::move(view));
  }
  return views;
}

absl::Status CheckWorkersRoom(const PeerPool& workers, const std::string& view, double bytes) {
  std::int64_t most = 0;
  for (const std::shared_ptr<Peer>& worker : workers.Ready())
    most = std::max(most, worker->health().memory_limit);
  if (most == 0 || !workers.Troubles().empty()) return absl::OkStatus();
  return At(fmt::format("view {}, on the largest worker", Quote(view)),
            MemoryBudget(most).CheckFits(bytes));
}

absl::Status CheckUploads(const v1::Job& job, const RunnerResources& resources) {
  ASSIGN_OR_RETURN(const FitOptions options, resources.uploads.OptionsWithStart(job));
  ASSIGN_OR_RETURN(std::vector<View> views, ReadPlainUploads(job, resources.uploads));
  if (views.empty()) return absl::OkStatus();
  const double count = static_cast<double>(views.size()) - (options.covariates.empty() ? 0 : 1) -
                       (options.groups.empty() ? 0 : 1) - (options.split.empty() ? 0 : 1);
  ASSIGN_OR_RETURN(const std::int64_t samples, CheckFit(std::move(views), options));
  // The least that docs/sizing.md allows.
  const double thin = static_cast<double>(samples) * options.components * sizeof(float);
  RETURN_IF_ERROR(CheckWorkersRoom(resources.worker_pool, job.spec().views(0).name(), 7 * thin));
  return resources.shard_pool.has_entries()
             ? absl::OkStatus()
             : At("the coordinator", resources.memory.CheckFits(3 * count * thin));
}

}  // namespace

absl::Status AdmitJob(const v1::Job& job, const RunnerResources& resources,
                      const std::stop_token& stop) {
  RETURN_IF_ERROR(resources.uploads.MakeRoom(0, "a job"));
  double total = 0;
  for (int i = 0; i < job.spec().views_size(); ++i) {
    const v1::ViewSpec& view = job.spec().views(i);
    std::error_code ignored;
    const absl::StatusOr<std::int64_t> bytes =
        view.has_upload_id() ? static_cast<std::int64_t>(std::filesystem::file_size(
                                   resources.uploads.PathOf(job, i), ignored))
                             : SizeOnWorkers(resources.worker_pool, view, stop);
    if (!bytes.ok() && !absl::IsUnavailable(bytes.status()))
      return At("view " + Quote(view.name()), bytes.status());
    // A worker holds the file, and the view that it is parsed into.
    RETURN_IF_ERROR(CheckWorkersRoom(resources.worker_pool, view.name(),
                                     2 * static_cast<double>(bytes.value_or(0))));
    total += view.has_upload_id() ? static_cast<double>(*bytes) : INFINITY;
  }
  MemoryBudget::Claim claim(resources.memory, job.id());
  if (job.spec().inspect() || total > kMostBytesToRead || !claim.Set(4 * total).ok())
    return absl::OkStatus();
  const InterruptionScope scope(&stop);
  const absl::Status checked = CatchingBadAlloc(
      [&] { return CatchingInterruption([&] { return CheckUploads(job, resources); }); });
  return CodeOf(checked) == kOverMemoryLimit ? absl::OkStatus() : checked;
}

}  // namespace sumcor
