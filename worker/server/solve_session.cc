#include "worker/server/solve_session.h"

#include <cmath>
#include <filesystem>
#include <optional>

#include "core/base/clock.h"
#include "core/base/interruption.h"
#include "core/data/view_checks.h"
#include "io/base/hash.h"
#include "io/read.h"
#include "rpc/convert.h"
#include "worker/link/view_source.h"
#include "worker/link/view_wire.h"
#include "worker/server/members.h"

namespace sumcor {
namespace {

using Request = v1::SolveRequest;

class Session {
 public:
  Session(WorkerResources& resources, std::shared_ptr<Members> members)
      : resources_(resources), members_(std::move(members)) {}

  absl::Status Run() {
    while (true) {
      const Stopwatch stopwatch;
      RETURN_IF_ERROR(Answer(members_->request()));
      resources_.metrics.AddSeconds(members_->phase(), stopwatch.seconds());
      ASSIGN_OR_RETURN(const bool more, members_->NextRound());
      if (!more) return absl::OkStatus();
    }
  }

 private:
  absl::Status Answer(const Request& request) {
    if (request.has_open() && !source_) return Open(request.open());
    const auto* call = Request::descriptor()->FindFieldByNumber(request.call_case());
    const std::optional<absl::Status> answer =
        source_ && call != nullptr ? source_->Answer(call->name()) : std::nullopt;
    if (!answer)
      return BadInput("round {} has no call, or one that is out of order", request.round());
    const bool refused =
        request.has_prepare() && refuses_in_stream_ && absl::IsInvalidArgument(*answer);
    return refused ? members_->Refuse(*answer) : *answer;
  }

  absl::Status Open(const Request::Open& call) {
    // The file, and the view that it is parsed into.
    constexpr double kBytesPerFileByte = 2;
    if (call.shards() < 0 || call.shards() > kMaxShards)
      return BadInput("a job has at most {} shards", kMaxShards);
    refuses_in_stream_ = !call.session_id().empty();
    const v1::ViewSpec& spec = call.view();
    ASSIGN_OR_RETURN(ReadOptions options, ReadOptionsOf(spec));
    options.for_fit = true;
    ASSIGN_OR_RETURN(const PinnedFile file, resources_.FileOf(call.coordinator_id(), spec));
    claim_.emplace(resources_.memory, call.attempt_id());
    RETURN_IF_ERROR(claim_->Set(kBytesPerFileByte * static_cast<double>(file.size())));
    const std::string name = spec.has_worker_path() ? spec.worker_path() : spec.file_name();
    const absl::StatusOr<Bytes> bytes =
        CatchingBadAlloc([&] { return ReadFile(file.path()); }, kOutOfMemoryReading);
    RETURN_IF_ERROR(At(name, bytes.status()));
    // An upload's ID starts with its hash, so a copy that a crash left incomplete is noticed.
    const std::uint64_t fingerprint = Hash().Add(bytes->view()).value();
    if (spec.has_upload_id() &&
        !spec.upload_id().starts_with(fmt::format("{:016x}", fingerprint))) {
      ASSIGN_OR_RETURN(const auto upload,
                       resources_.storage.UploadPath(call.coordinator_id(), spec.upload_id()));
      std::error_code ignored;
      std::filesystem::remove(upload, ignored);
      return absl::UnavailableError("its copy of an upload was damaged");
    }
    ASSIGN_OR_RETURN(
        View view,
        ParseView(*bytes, name, options, [&](const std::string& path) -> absl::StatusOr<Bytes> {
          ASSIGN_OR_RETURN(const PinnedFile other, resources_.storage.OpenData(path));
          return ReadFile(other.path());
        }));
    RETURN_IF_ERROR(CheckView(view));
    source_.emplace(
        resources_.pool, std::move(view), fingerprint,
        [this](double needed) { return claim_->Set(needed); }, members_);
    if (call.shards() > 0)
      members_->Expect(resources_.meetings.Open(call.session_id(), call.shards(),
                                                Serialize(source_->source_info())));
    return source_->Describe();
  }

  WorkerResources& resources_;
  const std::shared_ptr<Members> members_;
  bool refuses_in_stream_ = false;
  std::optional<MemoryBudget::Claim> claim_;
  std::optional<ViewSource> source_;
};

}  // namespace

absl::Status RunSession(WorkerResources& resources, SolveStream& stream, v1::SolveRequest first,
                        const std::stop_token& stop) {
  const BufferRecycling recycling;
  const InterruptionScope scope(&stop);
  const std::string attempt = first.open().attempt_id();
  const auto members = std::make_shared<Members>(stream, std::move(first), stop, resources.metrics);
  absl::Status ending = CatchingBadAlloc(
      [&] { return CatchingInterruption([&] { return Session(resources, members).Run(); }); });
  ending = resources.memory.Blame(attempt, ending);
  members->Close(ending);
  return ending;
}

}  // namespace sumcor
