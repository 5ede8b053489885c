// Processes that run the same code on different rows of the same matrices: a leader, which has no
// rows, and its shards. All must make the same calls, one at a time and in the same order.
#ifndef SUMCOR_CORE_LINALG_TEAM_H_
#define SUMCOR_CORE_LINALG_TEAM_H_

#include <cstdint>
#include <map>
#include <mutex>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <absl/functional/function_ref.h>

#include "core/base/thread_pool.h"
#include "core/linalg/matrix.h"

namespace sumcor {

// Sums over rows are taken in segments of this many, and no shard ends inside one. It depends on
// the whole matrix's shape alone, so the number of shards cannot change a sum.
std::int64_t SegmentRows(std::int64_t rows, std::int64_t cols);
inline constexpr int kMaxSegments = 64;
inline constexpr int kMaxShards = kMaxSegments;

struct RowRange {
  std::int64_t begin = 0;
  std::int64_t end = 0;
};

// The leader is member 0, and the shards follow in the order of their rows.
RowRange RowsOfMember(int member, int shards, std::int64_t rows, std::int64_t cols);

// One member's end. Its calls throw Interrupted if another member is lost.
class Team {
 public:
  Team(int member, int shards) : member_(member), shards_(shards) {}
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  virtual ~Team() = default;

  bool is_leader() const { return member_ == 0; }
  int member() const { return member_; }
  int shards() const { return shards_; }
  // A call threw because another member had made a different one.
  bool out_of_step() const { return out_of_step_; }

  // This member's part of a matrix, with no memory behind it. Thread-safe; it is no team call.
  MatrixView Shape(std::int64_t rows, std::int64_t cols, Precision precision);

  // Gives everyone the leader's bytes.
  std::string Broadcast(std::string_view bytes);
  // `total` passes from shard to shard, each of which calls `add`. Everyone gets the result.
  void AddInTurn(std::span<double> total, absl::FunctionRef<void()> add);
  // The leader's `take` gets all the packed rows, in order and in pieces.
  void Collect(const MatrixView& part, absl::FunctionRef<void(std::string_view)> take);
  // The reverse. Only the leader has `packed`.
  void Spread(std::string_view packed, const MatrixView& part);

 protected:
  // Between the leader and one shard. Neither may wait for a third member.
  virtual void Send(int member, std::string_view bytes) = 0;
  virtual std::string Receive(int member) = 0;

 private:
  std::string ReceiveExactly(int member, std::size_t size);
  // Calls `body(shard, first row, rows)` for the pieces that this member sends or receives.
  void ForPieces(const MatrixView& part,
                 absl::FunctionRef<void(int, std::int64_t, std::int64_t)> body) const;

  const int member_;
  const int shards_;
  bool out_of_step_ = false;
  std::mutex mutex_;
  std::map<std::pair<std::int64_t, std::int64_t>, RowShare> shares_;
};

// These take null for a process that works alone.
MatrixView ShapeIn(Team* team, std::int64_t rows, std::int64_t cols, Precision precision);
bool Leads(const Team* team);
bool LeadersChoice(Team* team, bool choice);
void AddInTurn(Team* team, std::span<double> total, absl::FunctionRef<void()> add);
// Replaces `values` by their sum over the members.
void AddUp(Team* team, std::span<double> values);

// All rows of a team's matrix. A shard gets none.
Matrix Gathered(Matrix part);
// Gives everyone the leader's numbers.
template <typename T>
void ShareLeaders(Team* team, std::vector<T>& numbers) {
  if (team == nullptr) return;
  const std::string bytes =
      team->Broadcast({reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(T)});
  numbers.resize(bytes.size() / sizeof(T));
  bytes.copy(reinterpret_cast<char*>(numbers.data()), numbers.size() * sizeof(T));
}
// pool.For, but one index at a time in a team, since `body` may sum over rows.
void ForEachInOrder(ThreadPool& pool, const Team* team, std::int64_t count,
                    absl::FunctionRef<void(std::int64_t)> body);

}  // namespace sumcor

#endif  // SUMCOR_CORE_LINALG_TEAM_H_
