#include "coordinator/jobs/job_validation.h"

#include <filesystem>

#include "coordinator/jobs/uploads.h"
#include "coordinator/plan/view_penalties.h"
#include "coordinator/solver/option_checks.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/tuning.h"
#include "core/data/view_checks.h"
#include "rpc/convert.h"
#include "rpc/ids.h"

namespace sumcor {
namespace {

constexpr std::size_t kMaxRequestBytes = 256 << 10;
constexpr std::size_t kLongestKey = 256;

absl::Status CheckViewSpec(const v1::ViewSpec& view) {
  RETURN_IF_ERROR(ReadOptionsOf(view).status());
  if (view.has_upload_id()) {
    if (!IsId(view.upload_id()))
      return BadInput("{} is not an ID that UploadView gave", Quote(view.upload_id()));
    return view.worker().empty() ? absl::OkStatus()
                                 : BadInput("only a worker_path can name its worker");
  }
  const std::filesystem::path path = std::filesystem::path(view.worker_path()).lexically_normal();
  if (path.empty() || view.worker_path().find('\0') != std::string::npos)
    return BadInput("give an upload_id or a worker_path");
  if (*path.begin() == "..") {
    return absl::PermissionDeniedError(fmt::format(
        "{} leads outside a worker's --data-root. Name a file inside", Quote(view.worker_path())));
  }
  return absl::OkStatus();
}

absl::Status CheckSettings(const v1::JobSpec& spec) {
  constexpr std::size_t kLongestText = 256;
  constexpr double kLongestSeconds = 1e10;
  const auto is_plain = [](const std::string& text) {
    return text.size() <= kLongestText && Printable(text) == text;
  };
  if (!is_plain(spec.name()))
    return BadInput("a job's name is one line of at most {} bytes. Shorten it", kLongestText);
  if (spec.labels_size() > kMostLabels) return BadInput("a job has at most {} labels", kMostLabels);
  for (const auto& [key, value] : spec.labels()) {
    if (key.empty() || key.find('=') != std::string::npos || !is_plain(key) || !is_plain(value))
      return BadInput(
          "the label {} needs a key without '='. Both key and value are one line of at most {} "
          "bytes",
          Quote(key), kLongestText);
  }
  for (const double seconds : {spec.timeout_seconds(), spec.ttl_seconds()}) {
    if (!(seconds >= 0 && seconds <= kLongestSeconds))
      return BadInput("a timeout or a time to live is from 0 to {:g} seconds", kLongestSeconds);
  }
  return absl::OkStatus();
}

std::string Essence(const v1::JobSpec& whole) {
  v1::JobSpec spec;
  *spec.mutable_views() = whole.views();
  spec.set_inspect(whole.inspect());
  spec.set_start_upload_id(whole.start_upload_id());
  for (v1::ViewSpec& view : *spec.mutable_views()) {
    if (view.has_upload_id()) view.set_upload_id(view.upload_id().substr(0, kUploadHashDigits));
    view.set_file_name(std::filesystem::path(view.file_name()).filename());
  }
  FitOptions options = OptionsOf(whole).value_or(FitOptions());
  options.threads = options.plan_version = 0;
  SetOptions(options, spec);
  return spec.SerializeAsString();
}

}  // namespace

absl::Status CheckSubmission(const v1::SubmitJobRequest& request, const JobLimits& limits) {
  const v1::JobSpec& spec = request.spec();
  if (spec.views_size() > limits.views) {
    return BadInput("{} views are beyond the coordinator's --max-views of {}", spec.views_size(),
                    limits.views);
  }
  if (request.ByteSizeLong() > kMaxRequestBytes || request.idempotency_key().size() > kLongestKey) {
    return BadInput("a submission may have {} bytes, and its idempotency key {}", kMaxRequestBytes,
                    kLongestKey);
  }
  RETURN_IF_ERROR(CheckSettings(spec));
  if (!spec.start_upload_id().empty() && !IsId(spec.start_upload_id()))
    return BadInput("{} is not an ID that UploadView gave", Quote(spec.start_upload_id()));
  std::vector<std::string> names;
  for (const v1::ViewSpec& view : spec.views()) {
    RETURN_IF_ERROR(At("view " + Quote(view.name()), CheckViewSpec(view)));
    names.push_back(view.name());
  }
  if (spec.inspect()) return CheckViewNames(names, 1);

  ASSIGN_OR_RETURN(const FitOptions options, OptionsOf(spec));
  if (options.components > limits.components) {
    return BadInput("{} components are beyond the coordinator's --max-components of {}",
                    options.components, limits.components);
  }
  if (options.choose_components && limits.components < tuning::kMostChosenComponents) {
    return BadInput(
        "‹-k auto› may choose {} components, beyond the coordinator's --max-components of {}. Give "
        "a number",
        tuning::kMostChosenComponents, limits.components);
  }
  RETURN_IF_ERROR(CheckRunsOnCluster(options));
  return PenaltiesFor(options, names).status();
}

bool SameWork(const v1::JobSpec& a, const v1::JobSpec& b) { return Essence(a) == Essence(b); }

}  // namespace sumcor
