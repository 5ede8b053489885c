#include "worker/server/solve_session.h"

#include <cmath>
#include <optional>

#include "core/base/clock.h"
#include "core/base/interruption.h"
#include "core/base/size_limits.h"
#include "core/data/view_checks.h"
#include "core/problem/penalty_spec.h"
#include "io/base/hash.h"
#include "io/formats/registry.h"
#include "io/read.h"
#include "io/store/view_file.h"
#include "rpc/convert.h"
#include "rpc/payload.h"
#include "worker/server/members.h"
#include "worker/server/prepare_call.h"
#include "worker/solver/local_source.h"
#include "worker/view_source.h"
#include "worker/view_wire.h"

namespace sumcor {
namespace {

using Request = v1::SolveRequest;

absl::StatusOr<Precision> PrecisionOf(std::uint32_t element_bytes) {
  if (element_bytes != 4 && element_bytes != 8) return BadInput("element_bytes must be 4 or 8");
  return static_cast<Precision>(element_bytes);
}

class Session {
 public:
  Session(WorkerResources& resources, Members& members)
      : resources_(resources), members_(members) {}

  absl::Status Run() {
    while (true) {
      const Stopwatch stopwatch;
      ASSIGN_OR_RETURN(const Phase phase, Answer(members_.request()));
      resources_.metrics.AddSeconds(phase, stopwatch.seconds());
      ASSIGN_OR_RETURN(const bool more, members_.NextRound());
      if (!more) return absl::OkStatus();
    }
  }

 private:
  absl::StatusOr<Phase> Answer(const Request& request) {
    const auto in = [](Phase phase, const absl::Status& status) -> absl::StatusOr<Phase> {
      RETURN_IF_ERROR(status);
      return phase;
    };
    if (request.has_open() && !source_) return in(Phase::kLoad, Open(request.open()));
    if (request.has_use_ids() && source_) return in(Phase::kLoad, UseIds(request.use_ids()));
    if (request.has_fetch() && source_) return in(Phase::kLoad, Fetch());
    if (request.has_prepare() && source_) return in(Phase::kLoad, Prepare(request.prepare()));
    switch (link_ == nullptr ? Request::CALL_NOT_SET : request.call_case()) {
      case Request::kStepWeights:
        return in(Phase::kWeights, StepWeights(request.step_weights()));
      case Request::kSetBasis:
        return in(Phase::kBasis, SetBasis(request.set_basis()));
      case Request::kStepBasis:
        return in(Phase::kBasis, StepBasis(request.step_basis()));
      case Request::kGetScores:
        return in(Phase::kWeights, GetScores());
      case Request::kNormalize:
        return in(Phase::kWeights, Normalize());
      case Request::kGetPressure:
        if (penalty_multiplier_.empty()) break;
        return in(Phase::kWeights, members_.Reply(Traffic::kModel, penalty_multiplier_));
      case Request::kSetStrengths:
        return in(Phase::kLoad, SetStrengths());
      case Request::kSetFold:
        return in(Phase::kLoad, SetFold());
      case Request::kSmooth:
        return in(Phase::kWeights, Smooth(request.smooth().ridge()));
      case Request::kCondense:
        return in(Phase::kLoad, Condense(request.condense().width()));
      case Request::kInspect:
        return in(Phase::kFinish, Inspect());
      case Request::kFinish:
        return in(Phase::kFinish, Finish());
      case Request::kSaveState:
        return in(Phase::kCheckpoint, SaveState());
      case Request::kLoadState:
        return in(Phase::kCheckpoint, LoadState());
      default:
        break;
    }
    return BadInput("round {} has no call, or one that is out of order", request.round());
  }

  absl::Status Open(const Request::Open& call) {
    // The file, and the view that it is parsed into.
    constexpr double kBytesPerFileByte = 2;
    if (call.shards() < 0 || call.shards() > kMaxShards)
      return BadInput("a job has at most {} shards", kMaxShards);
    refuses_in_stream_ = !call.session_id().empty();
    const v1::ViewSpec& spec = call.view();
    ASSIGN_OR_RETURN(const ReadOptions options, ReadOptionsOf(spec));
    ASSIGN_OR_RETURN(const PinnedFile file, resources_.FileOf(call.coordinator_id(), spec));
    claim_.emplace(resources_.memory, call.attempt_id());
    RETURN_IF_ERROR(claim_->Set(kBytesPerFileByte * static_cast<double>(file.size())));
    const std::string name = spec.has_worker_path() ? spec.worker_path() : spec.file_name();
    const absl::StatusOr<Bytes> bytes =
        CatchingBadAlloc([&] { return ReadFile(file.path()); }, kOutOfMemoryReading);
    RETURN_IF_ERROR(At(name, bytes.status()));
    // An upload's ID starts with its hash, so a copy that a crash left incomplete is noticed.
    const std::uint64_t fingerprint = Hash().Add(bytes->view()).value();
    if (spec.has_upload_id()) {
      ASSIGN_OR_RETURN(upload_,
                       resources_.storage.UploadPath(call.coordinator_id(), spec.upload_id()));
    }
    if (spec.has_upload_id() &&
        !spec.upload_id().starts_with(fmt::format("{:016x}", fingerprint))) {
      RemoveUpload();
      return absl::UnavailableError("its copy of an upload was damaged");
    }
    ASSIGN_OR_RETURN(
        View view,
        ParseView(*bytes, name, options, [&](const std::string& path) -> absl::StatusOr<Bytes> {
          ASSIGN_OR_RETURN(const PinnedFile other, resources_.storage.OpenData(path));
          return ReadFile(other.path());
        }));
    RETURN_IF_ERROR(CheckView(view));
    source_.emplace(resources_.pool, std::move(view), fingerprint,
                    [this](double needed) { return claim_->Set(needed); });
    const std::string info = Serialize(source_->source_info());
    if (call.shards() > 0)
      members_.Expect(resources_.meetings.Open(call.session_id(), call.shards(), info));
    return members_.Reply(Traffic::kModel, info);
  }

  absl::Status UseIds(const Request::UseIds& call) {
    RETURN_IF_ERROR(source_->UseIds(
        {call.ids(), {call.left_out().begin(), call.left_out().end()}, call.reverse()}));
    return members_.Reply(Traffic::kModel, Serialize(source_->source_info()));
  }

  absl::Status Fetch() {
    ASSIGN_OR_RETURN(const std::string bytes,
                     members_.ReceiveBytes(sizeof(std::int64_t) * source_->source_info().rows));
    ASSIGN_OR_RETURN(const View view, source_->Fetch(NumbersIn<std::int64_t>(bytes)));
    return members_.ReplyEach(Traffic::kModel, [&](int member) {
      std::string file;
      if (member == 0) WriteViewFile(view, [&](std::string_view part) { file += part; });
      return file;
    });
  }

  absl::Status Prepare(const Request::Prepare& call) {
    const std::int64_t own_rows = source_->source_info().rows;
    ASSIGN_OR_RETURN(const std::string payload,
                     members_.ReceiveBytes(MostPrepareBytes(call, own_rows)));
    ASSIGN_OR_RETURN(const PrepareRequest request, PrepareRequestOf(call, payload));
    link_ = nullptr;
    const absl::StatusOr<ViewLink*> prepared = source_->Prepare(request);
    if (refuses_in_stream_ && absl::IsInvalidArgument(prepared.status())) {
      members_.response().mutable_refused()->set_marked_message(
          WireText(MarkedMessage(prepared.status())));
      return members_.Reply(Traffic::kView);
    }
    ASSIGN_OR_RETURN(link_, prepared);
    components_ = request.options.components;
    return Describe();
  }

  absl::Status SetStrengths() {
    ASSIGN_OR_RETURN(const Penalty penalty,
                     ParsePenalty(members_.request().set_strengths().penalty()));
    RETURN_IF_ERROR(link_->SetStrengths(penalty));
    return Describe();
  }

  absl::Status Inspect() {
    ASSIGN_OR_RETURN(const WeightsSummary summary, link_->Inspect());
    return members_.ReplyEach(Traffic::kModel, [&](int member) {
      return Serialize(summary, members_.RowsOf(member, summary.held_out_scores));
    });
  }

  absl::Status Describe() {
    const ViewInfo& info = link_->info();
    v1::SolveResponse::Prepared& reply = *members_.response().mutable_prepared();
    reply.set_kind(info.kind);
    reply.set_rows(info.rows);
    reply.set_own_rows(info.own_rows);
    reply.set_rank(info.rank);
    reply.set_covariate_rank(info.covariate_rank);
    reply.set_features(info.features);
    reply.set_varying_features(info.varying_features);
    reply.set_stored_entries(info.stored_entries);
    reply.set_element_bytes(static_cast<int>(info.precision));
    reply.set_exact(info.exact);
    reply.set_penalty(info.penalty.ToString());
    reply.set_automatic_ridge(info.automatic_ridge);
    reply.set_strongest_selection(info.strongest_selection);
    for (const std::string& note : info.notes) reply.add_notes(WireText(note));
    return members_.Reply(Traffic::kView);
  }

  absl::Status ReceiveThin(std::uint32_t element_bytes) {
    ASSIGN_OR_RETURN(const Precision precision, PrecisionOf(element_bytes));
    const MatrixView shape(nullptr, link_->info().rows, components_, precision);
    if (!SameShape(thin_, shape)) thin_ = Matrix::Like(shape);
    return members_.ReceiveRows(Traffic::kSweep, thin_);
  }

  absl::Status StepWeights(const Request::StepWeights& call) {
    if (call.kind() == v1::STEP_KIND_UNSPECIFIED || !v1::StepKind_IsValid(call.kind()) ||
        !(call.weight() > 0) || !std::isfinite(call.weight()) || !(call.momentum() < 1) ||
        !std::isfinite(call.basis_factor()) || call.passes() < 1 || call.passes() > kMaxPasses) {
      return BadInput("the step's kind, weight, momentum or passes are out of range");
    }
    RETURN_IF_ERROR(ReceiveThin(call.element_bytes()));
    const WeightsStep step{static_cast<StepKind>(call.kind()),
                           call.weight(),
                           call.momentum(),
                           call.passes(),
                           call.basis_factor(),
                           call.coarse()};
    ASSIGN_OR_RETURN(const WeightsReport report, link_->StepWeights(step, {{1, thin_}}));
    v1::SolveResponse::SteppedWeights& reply = *members_.response().mutable_stepped_weights();
    reply.set_squared_steps(report.squared_steps);
    reply.set_penalty(report.penalty);
    reply.set_largest_change(report.largest_change);
    return members_.ReplyRows(Traffic::kSweep, link_->scores());
  }

  absl::Status SetBasis(const Request::SetBasis& call) {
    if (!call.from_scores()) RETURN_IF_ERROR(ReceiveThin(call.element_bytes()));
    RETURN_IF_ERROR(link_->SetBasis(call.from_scores() ? MatrixView() : MatrixView(thin_),
                                    call.previous() ? Iterate::kPrevious : Iterate::kLatest));
    return members_.Reply(Traffic::kSweep);
  }

  absl::Status StepBasis(const Request::StepBasis& call) {
    RETURN_IF_ERROR(ReceiveThin(call.element_bytes()));
    ASSIGN_OR_RETURN(const BasisReport report, link_->StepBasis({{1, thin_}}));
    v1::SolveResponse::SteppedBasis& reply = *members_.response().mutable_stepped_basis();
    reply.set_infeasibility(report.moves.infeasibility);
    reply.set_movement(report.moves.movement);
    reply.set_alignment(report.moves.alignment);
    reply.set_largest_change(report.moves.largest);
    reply.set_least_singular_value(report.least_singular_value);
    return members_.ReplyRows(Traffic::kSweep, link_->basis());
  }

  absl::Status SetFold() {
    ASSIGN_OR_RETURN(const std::string bytes,
                     members_.ReceiveBytes(sizeof(std::int64_t) * link_->info().rows));
    ASSIGN_OR_RETURN(const int rank, link_->SetFold(NumbersIn<std::int64_t>(bytes)));
    members_.response().mutable_folded()->set_rank(rank);
    return members_.Reply(Traffic::kView);
  }

  absl::Status Smooth(double ridge) {
    if (!(ridge >= 0) || !std::isfinite(ridge)) return BadInput("the ridge is out of range");
    RETURN_IF_ERROR(ReceiveThin(sizeof(double)));
    ASSIGN_OR_RETURN(const Matrix fitted, link_->Smooth(thin_, ridge));
    return members_.ReplyRows(Traffic::kSweep, fitted);
  }

  absl::Status Condense(std::int64_t width) {
    constexpr std::int64_t kMostNumbers = 500'000'000;
    if (width < 1 || width > kMostNumbers / link_->info().own_rows)
      return BadInput("the width is out of range");
    ASSIGN_OR_RETURN(const Condensed view, link_->Condense(width));
    return members_.ReplyEach(
        Traffic::kModel, [&](int member) { return member == 0 ? Serialize(view) : std::string(); });
  }

  absl::Status GetScores() {
    ASSIGN_OR_RETURN(const Precision precision,
                     PrecisionOf(members_.request().get_scores().element_bytes()));
    RETURN_IF_ERROR(link_->FetchScores(precision));
    return members_.ReplyRows(Traffic::kSweep, link_->scores());
  }

  absl::Status Normalize() {
    ASSIGN_OR_RETURN(const Precision precision,
                     PrecisionOf(members_.request().normalize().element_bytes()));
    const Matrix rotation(components_, components_);
    RETURN_IF_ERROR(members_.Receive(rotation));
    ASSIGN_OR_RETURN(Normalized normalized, link_->Normalize(rotation, precision));
    penalty_multiplier_ = std::move(normalized.penalty_multiplier);
    members_.response().mutable_normalized()->set_rank(normalized.rank);
    for (const double moment : normalized.third_moments)
      members_.response().mutable_normalized()->add_tilts(moment);
    return members_.ReplyRows(Traffic::kSweep, link_->scores());
  }

  absl::Status Finish() {
    const Matrix transform(components_, components_);
    RETURN_IF_ERROR(members_.Receive(transform));
    thin_ = {};
    ViewModel model;
    const auto keep = [&](ViewModel made) {
      model = std::move(made);
      return absl::OkStatus();
    };
    ASSIGN_OR_RETURN(const ViewResult finished,
                     std::exchange(link_, nullptr)->Finish(transform, keep));
    RemoveUpload();
    return members_.ReplyEach(Traffic::kModel, [&](int member) {
      return Serialize(finished, members_.RowsOf(member, finished.held_out_scores),
                       member == 0 ? &model : nullptr);
    });
  }

  void RemoveUpload() const {
    std::error_code ignored;
    std::filesystem::remove(upload_, ignored);
  }

  absl::Status SaveState() {
    return members_.ReplyInPieces(Traffic::kCheckpoint,
                                  [&](PieceSink sink) { return link_->SaveState(sink); });
  }

  absl::Status LoadState() {
    const ViewInfo& info = link_->info();
    const std::uint64_t most = 4096 + 32 * (info.rows + info.varying_features) * components_;
    ASSIGN_OR_RETURN(const std::string state, members_.ReceiveBytes(most));
    resources_.metrics.AddReceived(Traffic::kCheckpoint, state.size());
    RETURN_IF_ERROR(link_->LoadState(state));
    if (link_->basis().empty()) return members_.Reply(Traffic::kCheckpoint);
    members_.response().mutable_loaded()->set_element_bytes(link_->basis().element_bytes());
    return members_.ReplyRows(Traffic::kCheckpoint, link_->basis());
  }

  WorkerResources& resources_;
  Members& members_;
  bool refuses_in_stream_ = false;
  std::optional<MemoryBudget::Claim> claim_;
  std::optional<LocalSource> source_;
  ViewLink* link_ = nullptr;  // Between Prepare and Finish.
  std::filesystem::path upload_;
  int components_ = 0;
  Matrix thin_;
  Matrix penalty_multiplier_;
};

}  // namespace

absl::Status RunSession(WorkerResources& resources, SolveStream& stream, v1::SolveRequest first,
                        const std::stop_token& stop) {
  const BufferRecycling recycling;
  const InterruptionScope scope(&stop);
  Members members(stream, std::move(first), stop, resources.metrics);
  absl::Status ending = CatchingBadAlloc(
      [&] { return CatchingInterruption([&] { return Session(resources, members).Run(); }); });
  members.End(ending);
  return ending;
}

}  // namespace sumcor
