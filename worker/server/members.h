// The streams of one view's session: the coordinator's, and those of its shards if it has any.
#ifndef SUMCOR_WORKER_SERVER_MEMBERS_H_
#define SUMCOR_WORKER_SERVER_MEMBERS_H_

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include "core/base/thread_pool.h"
#include "rpc/metrics.h"
#include "worker/link/wire.h"
#include "worker/server/meetings.h"
#include "worker/view_calls.h"

namespace sumcor {

// It is the end that answers calls.
class Members final : public Wire {
 public:
  // `first` is what `leader` has sent in round 1.
  Members(SolveStream& leader, v1::SolveRequest first, std::stop_token stop,
          ServerMetrics& metrics);

  // From the next round on, the shards that come to `meeting` take part.
  void Expect(std::shared_ptr<Meeting> meeting);
  // Passes the session's ending on to the shards.
  void Close(const absl::Status& ending);

  // Reads every member's next call. False if the leader has ended its stream.
  absl::StatusOr<bool> NextRound();
  const v1::SolveRequest& request() const { return requests_[0]; }
  // That of the latest call.
  Phase phase() const { return phase_; }
  // Answers with an error that leaves the stream open, if the call has arrived whole.
  absl::Status Refuse(const absl::Status& error);

  bool serves() const override { return true; }
  void Call(const char* name, Phase phase, Fields fields) override;
  void Target(Sum& target, const MatrixView& shape) override;
  void Square(MatrixView& matrix, int size) override;
  void Given(std::string_view& bytes, std::uint64_t most) override;
  absl::Status Turn() override;
  void Result(const char* name, Fields fields) override;
  void Rows(const MatrixView& thin) override;
  void Whole(const MatrixView& matrix) override;
  void Bytes(absl::FunctionRef<std::string(int, int)> write,
             absl::FunctionRef<absl::Status(std::string_view)> read) override;
  void Pieces(absl::FunctionRef<void(const PieceSink&)> write, const PieceSink& sink) override;
  absl::Status End() override;

 private:
  int shards() const { return static_cast<int>(streams_.size()) - 1; }
  // Calls `body` for all members at once, so that a slow one does not hold up the others.
  void ForEach(absl::FunctionRef<absl::Status(int member)> body);
  template <typename Payload>
  absl::Status Send(int member, Traffic kind, const Payload& payload);

  const std::stop_token stop_;
  ServerMetrics& metrics_;
  std::vector<SolveStream*> streams_;
  std::vector<v1::SolveRequest> requests_;
  v1::SolveResponse response_;
  // Of this round.
  Phase phase_ = Phase::kLoad;
  absl::Status status_;
  bool turned_ = false;
  std::atomic<bool> answered_ = false;
  // What its arguments point to.
  Matrix matrix_;
  Term term_;
  std::string bytes_;
  std::shared_ptr<Meeting> meeting_;
  std::optional<std::stop_callback<std::function<void()>>> on_stop_;
  std::optional<ThreadPool> callers_;
};

}  // namespace sumcor

#endif  // SUMCOR_WORKER_SERVER_MEMBERS_H_
