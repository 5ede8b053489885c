#include "worker/server/members.h"

#include "rpc/convert.h"
#include "rpc/payload.h"
#include "worker/server/fields.h"

namespace sumcor {
namespace {

absl::Status Sent(bool open) {
  return open ? absl::OkStatus() : absl::UnavailableError("the stream has ended");
}

}  // namespace

Members::Members(SolveStream& leader, v1::SolveRequest first, std::stop_token stop,
                 ServerMetrics& metrics)
    : stop_(std::move(stop)), metrics_(metrics), streams_{&leader} {
  requests_.push_back(std::move(first));
  response_.set_round(1);
}

void Members::Expect(std::shared_ptr<Meeting> meeting) {
  meeting_ = std::move(meeting);
  on_stop_.emplace(stop_, [this] { meeting_->Cancel(); });
}

void Members::Close(const absl::Status& ending) {
  if (meeting_) meeting_->End(ending);
}

void Members::ForEach(absl::FunctionRef<absl::Status(int)> body) {
  if (!status_.ok()) return;
  status_ = !callers_ ? body(0) : callers_->TryFor(std::ssize(streams_), [&](std::int64_t member) {
    const absl::Status status = body(static_cast<int>(member));
    return member > 0 && absl::IsUnavailable(status) ? absl::UnavailableError(kShardLeft) : status;
  });
}

absl::StatusOr<bool> Members::NextRound() {
  const std::uint64_t round = response_.round() + 1;
  response_.Clear();
  bytes_ = std::string();
  answered_ = turned_ = false;
  response_.set_round(round);
  const absl::Status read = ReadRound(*streams_[0], round, requests_[0]);
  if (absl::IsUnavailable(read)) return false;
  RETURN_IF_ERROR(read);
  if (meeting_ && !callers_) {
    ASSIGN_OR_RETURN(const std::vector<SolveStream*> shards, meeting_->AwaitAll(stop_));
    streams_.insert(streams_.end(), shards.begin(), shards.end());
    requests_.resize(streams_.size());
    callers_.emplace(static_cast<int>(shards.size()), ThreadPool::Idle::kSleep);
  }
  for (std::size_t shard = 1; shard < streams_.size(); ++shard) {
    if (!ReadRound(*streams_[shard], round, requests_[shard]).ok())
      return absl::UnavailableError(kShardLeft);
    if (requests_[shard].call_case() != request().call_case())
      return absl::InternalError(
          fmt::format("shard {} and its leader make different calls in round {}", shard, round));
  }
  return true;
}

void Members::Call(const char* name, Phase phase, Fields fields) {
  phase_ = phase;
  status_ = ReadFields(request(), name, fields);
}

void Members::Target(Sum& target, const MatrixView& shape) {
  if (!SameShape(matrix_, shape)) matrix_ = Matrix::Like(shape);
  term_ = {1, matrix_};
  target = {&term_, 1};
  metrics_.AddReceived(Traffic::kSweep, PackedBytes(matrix_));
  ForEach([&](int member) {
    const auto [begin, end] = RowsFor(member, shards(), shape);
    return ReceivePayload(*streams_[member], requests_[member], matrix_.Rows(begin, end));
  });
}

void Members::Square(MatrixView& matrix, int size) {
  matrix = matrix_ = Matrix(size, size);
  if (status_.ok()) status_ = ReceivePayload(*streams_[0], request(), matrix);
}

void Members::Given(std::string_view& bytes, std::uint64_t most) {
  absl::StatusOr<std::string> received = ReceiveString(*streams_[0], request(), most);
  status_.Update(received.status());
  bytes = bytes_ = std::move(received).value_or("");
  metrics_.AddReceived(TrafficOf(phase_, Traffic::kView), bytes.size());
}

absl::Status Members::Turn() {
  turned_ = status_.ok();
  return status_;
}

absl::Status Members::Refuse(const absl::Status& error) {
  if (!turned_) return error;
  response_.mutable_refused()->set_marked_message(WireText(MarkedMessage(error)));
  return End();
}

void Members::Result(const char* name, Fields fields) {
  WriteFields(fields, name, response_);
  // A state with no basis has no result at all.
  if (response_.has_loaded() && response_.loaded().element_bytes() == 0) response_.clear_loaded();
}

template <typename Payload>
absl::Status Members::Send(int member, Traffic kind, const Payload& payload) {
  answered_ = true;
  metrics_.AddSent(TrafficOf(phase_, kind), PackedBytes(payload));
  return Sent(SendPayload(*streams_[member], response_, payload));
}

void Members::Rows(const MatrixView& thin) {
  ForEach([&](int member) {
    const auto [begin, end] = RowsFor(member, shards(), thin);
    return Send(member, Traffic::kSweep, thin.Rows(begin, end));
  });
}

void Members::Whole(const MatrixView& matrix) {
  ForEach([&](int member) { return Send(member, Traffic::kModel, matrix); });
}

void Members::Bytes(absl::FunctionRef<std::string(int, int)> write,
                    absl::FunctionRef<absl::Status(std::string_view)> /*read*/) {
  ForEach([&](int member) { return Send(member, Traffic::kModel, write(member, shards())); });
}

void Members::Pieces(absl::FunctionRef<void(const PieceSink&)> write, const PieceSink& /*sink*/) {
  answered_ = true;
  ForEach([&](int member) {
    if (member > 0) return Send(member, Traffic::kModel, std::string_view());
    PieceWriter writer(*streams_[0], response_);
    bool open = true;
    write([&](std::string_view piece, std::uint64_t total) {
      metrics_.AddSent(TrafficOf(phase_, Traffic::kModel), piece.size());
      open = writer.Write(piece, total);
    });
    return Sent(open);
  });
}

absl::Status Members::End() {
  if (!answered_)
    ForEach([&](int member) { return Send(member, Traffic::kView, std::string_view()); });
  return status_;
}

}  // namespace sumcor
