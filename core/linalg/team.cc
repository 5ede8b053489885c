#include "core/linalg/team.h"

#include <algorithm>
#include <vector>

#include "core/base/interruption.h"
#include "core/linalg/blocking.h"

namespace sumcor {
namespace {

constexpr std::int64_t kPieceBytes = 192 << 10;

}  // namespace

std::int64_t SegmentRows(std::int64_t rows, std::int64_t cols) {
  constexpr std::int64_t kFewestRows = 32 * kRowQuantum;
  const std::int64_t unit =
      std::max(kFewestRows, kBlocksPerTask * BlockRows({nullptr, rows, cols, Precision::kFloat}));
  return unit * std::max<std::int64_t>(1, DivideUp(rows, unit * kMaxSegments));
}

RowRange RowsOfMember(int member, int shards, std::int64_t rows, std::int64_t cols) {
  if (member == 0) return {};
  const std::int64_t segment = SegmentRows(rows, cols);
  const auto edge = [&](std::int64_t shard) {
    // The nearest to an even split.
    return shard == shards
               ? rows
               : std::min(rows, (rows * shard / shards + segment / 2) / segment * segment);
  };
  return {edge(member - 1), edge(member)};
}

MatrixView Team::Shape(std::int64_t rows, std::int64_t cols, Precision precision) {
  const RowRange own = RowsOfMember(member_, shards_, rows, cols);
  const std::lock_guard lock(mutex_);
  const RowShare& share =
      shares_.try_emplace({rows, cols}, RowShare{this, rows, own.begin}).first->second;
  return {nullptr, own.end - own.begin, cols, precision, &share};
}

std::string Team::ReceiveExactly(int member, std::size_t size) {
  std::string bytes = Receive(member);
  out_of_step_ = bytes.size() != size;
  if (out_of_step_) throw Interrupted();
  return bytes;
}

std::string Team::Broadcast(std::string_view bytes) {
  if (!is_leader()) return Receive(0);
  for (int shard = 1; shard <= shards_; ++shard) Send(shard, bytes);
  return std::string(bytes);
}

void Team::AddInTurn(std::span<double> total, absl::FunctionRef<void()> add) {
  char* bytes = reinterpret_cast<char*>(total.data());
  const auto send = [&](int member) { Send(member, {bytes, total.size_bytes()}); };
  const auto receive = [&](int member) {
    ReceiveExactly(member, total.size_bytes()).copy(bytes, total.size_bytes());
  };
  // The first shard starts the sum, and the last already has the result.
  if (is_leader()) {
    for (int shard = 1; shard <= shards_; ++shard) {
      if (shard > 1) send(shard);
      receive(shard);
    }
    for (int shard = 1; shard < shards_; ++shard) send(shard);
    return;
  }
  if (member_ > 1) receive(0);
  add();
  send(0);
  if (member_ < shards_) receive(0);
}

void Team::ForPieces(const MatrixView& part,
                     absl::FunctionRef<void(int, std::int64_t, std::int64_t)> body) const {
  const std::int64_t step = DivideUp(kPieceBytes, part.row_bytes());
  for (int shard = 1; shard <= shards_; ++shard) {
    if (!is_leader() && shard != member_) continue;
    const RowRange range = RowsOfMember(shard, shards_, part.total_rows(), part.cols());
    for (std::int64_t row = range.begin; row < range.end; row += step)
      body(shard, row, std::min(step, range.end - row));
  }
}

void Team::Collect(const MatrixView& part, absl::FunctionRef<void(std::string_view)> take) {
  const std::int64_t width = part.cols() * part.element_bytes();
  std::string packed;
  ForPieces(part, [&](int shard, std::int64_t first, std::int64_t rows) {
    if (is_leader()) return take(ReceiveExactly(shard, rows * width));
    packed.resize(rows * width);
    PackRows(part.Rows(first - part.first_row(), first - part.first_row() + rows), packed.data());
    Send(0, packed);
  });
}

void Team::Spread(std::string_view packed, const MatrixView& part) {
  const std::int64_t width = part.cols() * part.element_bytes();
  ForPieces(part, [&](int shard, std::int64_t first, std::int64_t rows) {
    if (is_leader()) return Send(shard, packed.substr(first * width, rows * width));
    UnpackRows(ReceiveExactly(0, rows * width).data(),
               part.Rows(first - part.first_row(), first - part.first_row() + rows));
  });
}

MatrixView ShapeIn(Team* team, std::int64_t rows, std::int64_t cols, Precision precision) {
  return team == nullptr ? MatrixView(nullptr, rows, cols, precision)
                         : team->Shape(rows, cols, precision);
}

bool Leads(const Team* team) { return team == nullptr || team->is_leader(); }

bool LeadersChoice(Team* team, bool choice) {
  return team == nullptr ? choice : team->Broadcast(choice ? "1" : "0") == "1";
}

void AddInTurn(Team* team, std::span<double> total, absl::FunctionRef<void()> add) {
  team == nullptr ? add() : team->AddInTurn(total, add);
}

void AddUp(Team* team, std::span<double> values) {
  const std::vector<double> own(values.begin(), values.end());
  std::fill(values.begin(), values.end(), 0);
  AddInTurn(team, values, [&] {
    std::transform(values.begin(), values.end(), own.begin(), values.begin(), std::plus());
  });
}

Matrix Gathered(Matrix part) {
  Team* const team = part.team();
  if (team == nullptr) return part;
  Matrix whole(Leads(team) ? part.total_rows() : 0, part.cols());
  std::int64_t next = 0;
  team->Collect(part, [&](std::string_view packed) {
    const std::int64_t count = std::ssize(packed) / (part.cols() * part.element_bytes());
    UnpackRows(packed.data(), whole.Rows(next, next + count));
    next += count;
  });
  return whole;
}

void ForEachInOrder(ThreadPool& pool, const Team* team, std::int64_t count,
                    absl::FunctionRef<void(std::int64_t)> body) {
  if (team == nullptr) return pool.For(count, body);
  for (std::int64_t i = 0; i < count; ++i) body(i);
}

}  // namespace sumcor
