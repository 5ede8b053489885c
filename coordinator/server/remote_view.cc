#include "coordinator/server/remote_view.h"

#include <absl/functional/function_ref.h>

#include "coordinator/server/worker_calls.h"
#include "io/base/file.h"
#include "rpc/payload.h"
#include "worker/server/fields.h"

namespace sumcor {
namespace {

// The calling end of a Solve stream.
class RemoteView final : public Wire {
 public:
  RemoteView(std::shared_ptr<Peer> worker, v1::SolveRequest first, RemoteSetup& setup)
      : worker_(std::move(worker)),
        setup_(setup),
        call_(*worker_, setup.stop),
        stream_(worker_->stub().Solve(call_.context())),
        request_(std::move(first)) {}

  // A leader waits for the worker to free the view, so that the next job finds the memory.
  ~RemoteView() override {
    if (!failure_.ok()) return;
    if (!Leads(setup_.team)) call_.context()->TryCancel();
    stream_->WritesDone();
    while (stream_->Read(&response_)) {
    }
    stream_->Finish();
  }

  Team* team() const override { return setup_.team; }

  void Call(const char* name, Phase phase, Fields fields) override {
    phase_ = phase;
    WriteFields(fields, name, request_);
  }

  void Target(Sum& target, const MatrixView& /*shape*/) override { Send(Traffic::kSweep, target); }

  void Square(MatrixView& matrix, int /*size*/) override {
    if (Leads(setup_.team)) Send(Traffic::kModel, matrix);
  }

  void Given(std::string_view& bytes, std::uint64_t /*most*/) override {
    if (Leads(setup_.team)) Send(Traffic::kView, bytes);
  }

  absl::Status Turn() override {
    if (request_.call_case() != v1::SolveRequest::CALL_NOT_SET)
      Send(Traffic::kView, std::string_view());
    if (failure_.ok()) Check(ReadRound(*stream_, round_, response_));
    RETURN_IF_ERROR(failure_);
    return response_.has_refused() ? BadInput("{}", response_.refused().marked_message())
                                   : absl::OkStatus();
  }

  void Result(const char* name, Fields fields) override {
    Check(ReadFields(response_, name, fields));
  }

  void Rows(const MatrixView& thin) override {
    if (Expect(Traffic::kSweep)) Check(ReceivePayload(*stream_, response_, thin));
  }

  void Whole(const MatrixView& matrix) override {
    if (Expect(Traffic::kModel)) Check(ReceivePayload(*stream_, response_, matrix));
  }

  void Bytes(absl::FunctionRef<std::string(int, int)> /*write*/,
             absl::FunctionRef<absl::Status(std::string_view)> read) override {
    std::unique_lock lock(setup_.one_model, std::defer_lock);
    if (setup_.team != nullptr && setup_.team->is_leader()) lock.lock();
    if (!Expect(Traffic::kModel)) return;
    const absl::StatusOr<std::string> bytes = ReceiveString(*stream_, response_, MostFileBytes());
    Check(bytes.status());
    if (bytes.ok()) unread_ = read(*bytes);
  }

  void Pieces(absl::FunctionRef<void(const PieceSink&)> /*write*/, const PieceSink& sink) override {
    const auto take = [&](std::uint64_t, const std::string& piece) {
      sink(piece, response_.chunk().total_bytes());
    };
    if (Expect(Traffic::kModel)) Check(ReceiveChunks(*stream_, response_, 1, take));
  }

  absl::Status End() override { return failure_.ok() ? std::exchange(unread_, {}) : failure_; }

 private:
  // Sends request_ as a new round.
  template <typename Payload>
  void Send(Traffic kind, const Payload& payload) {
    if (!failure_.ok()) return;
    request_.set_round(++round_);
    setup_.metrics.AddSent(TrafficOf(phase_, kind), PackedBytes(payload));
    if (!SendPayload(*stream_, request_, payload)) Check(absl::UnavailableError(""));
    request_.Clear();
  }

  // Counts the answer's payload, if it is still to come.
  bool Expect(Traffic kind) {
    setup_.metrics.AddReceived(TrafficOf(phase_, kind), response_.chunk().total_bytes());
    return failure_.ok();
  }

  // Any failure ends the stream, whose final status then tells why.
  void Check(const absl::Status& status) {
    if (status.ok()) return;
    if (absl::IsUnavailable(status)) {
      const grpc::Status ending = stream_->Finish();
      failure_ = call_.Explain(ending.ok() ? grpc::Status(grpc::UNAVAILABLE, "it closed the stream")
                                           : ending);
    } else {
      call_.context()->TryCancel();
      stream_->Finish();
      failure_ = absl::InternalError(
          fmt::format("{} broke the protocol: {}", worker_->title(), Message(status)));
    }
    // Up to the first round, no other member takes part.
    if (setup_.on_failure && round_ > 1) setup_.on_failure(failure_);
  }

  std::shared_ptr<Peer> worker_;
  RemoteSetup& setup_;
  sumcor::Call call_;
  std::unique_ptr<grpc::ClientReaderWriter<v1::SolveRequest, v1::SolveResponse>> stream_;
  absl::Status failure_;
  absl::Status unread_;  // Of bytes that arrived whole.
  Phase phase_ = Phase::kLoad;
  std::uint64_t round_ = 0;
  v1::SolveRequest request_;
  v1::SolveResponse response_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<ViewSource>> OpenRemoteView(std::shared_ptr<Peer> worker,
                                                           v1::SolveRequest first,
                                                           RemoteSetup& setup) {
  const bool uploaded = first.open().view().has_upload_id();
  auto view = std::make_unique<ViewSource>(
      std::make_shared<RemoteView>(std::move(worker), std::move(first), setup));
  const absl::Status opened = view->Describe();
  // The file was there a moment ago, so the worker has changed under us.
  if (absl::IsNotFound(opened) && uploaded) return absl::UnavailableError(opened.message());
  RETURN_IF_ERROR(opened);
  return view;
}

}  // namespace sumcor
