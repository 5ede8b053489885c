#include "core/linalg/team.h"

#include <condition_variable>
#include <deque>
#include <thread>

#include <gtest/gtest.h>

#include "core/linalg/matrix_ops.h"
#include "core/linalg/polar.h"
#include "core/model/agreement.h"

namespace sumcor {
namespace {

struct Mail {
  std::mutex mutex;
  std::condition_variable arrived;
  std::map<std::pair<int, int>, std::deque<std::string>> boxes;
};

class ThreadTeam final : public Team {
 public:
  ThreadTeam(int member, int shards, Mail& mail) : Team(member, shards), mail_(mail) {}

 private:
  void Send(int to, std::string_view bytes) override {
    const std::lock_guard lock(mail_.mutex);
    mail_.boxes[{member(), to}].emplace_back(bytes);
    mail_.arrived.notify_all();
  }
  std::string Receive(int from) override {
    std::unique_lock lock(mail_.mutex);
    std::deque<std::string>& box = mail_.boxes[{from, member()}];
    mail_.arrived.wait(lock, [&] { return !box.empty(); });
    std::string bytes = std::move(box.front());
    box.pop_front();
    return bytes;
  }

  Mail& mail_;
};

struct Outcome {
  std::vector<double> numbers;
  std::string rows;
};

Outcome Compute(Team* team, std::int64_t rows, std::int64_t cols, Precision precision) {
  ThreadPool pool(1);
  const MatrixView shape = ShapeIn(team, rows, cols, precision);
  const Matrix a = Matrix::RandomLike(shape, 1);
  const Matrix b = Matrix::RandomLike(shape, 2);
  CenterColumns(pool, a);
  Outcome outcome{Orthonormalize(pool, a), {}};
  outcome.numbers.push_back(Trace(CrossProduct(pool, a, b)));
  outcome.numbers.push_back(
      MeasurePairs(pool, {a, b}, {{"a", "b"}, a.total_rows(), static_cast<int>(a.cols())})
          .captured);
  if (team == nullptr) {
    outcome.rows.resize(rows * cols * a.element_bytes());
    PackRows(a, outcome.rows.data());
  } else {
    team->Collect(a, [&](std::string_view piece) { outcome.rows += piece; });
    team->Spread(outcome.rows, b);
    Assign(pool, b, {{1, b}, {-1, a}});
    EXPECT_EQ(InnerProduct(pool, b, b), 0);
  }
  return outcome;
}

TEST(TeamOfThreads, GetsTheBitsOfOneProcess) {
  for (const auto& [rows, cols, precision] :
       {std::tuple(26000, 3, Precision::kDouble), std::tuple(2305, 90, Precision::kFloat),
        std::tuple(3000, 57, Precision::kDouble), std::tuple(10, 2, Precision::kFloat)}) {
    const Outcome alone = Compute(nullptr, rows, cols, precision);
    for (const int shards : {1, 4}) {
      Mail mail;
      std::vector<Outcome> outcomes(shards + 1);
      std::vector<std::jthread> members;
      for (int member = 0; member <= shards; ++member) {
        members.emplace_back([&, member, shape = MatrixView(nullptr, rows, cols, precision)] {
          ThreadTeam team(member, shards, mail);
          outcomes[member] = Compute(&team, shape.rows(), shape.cols(), shape.precision());
        });
      }
      members.clear();
      for (const Outcome& outcome : outcomes) EXPECT_EQ(outcome.numbers, alone.numbers) << rows;
      EXPECT_TRUE(outcomes[0].rows == alone.rows) << rows;
    }
  }
}

TEST(RowsOfMember, CoverEveryRowOnceInNearlyEqualRuns) {
  for (const std::int64_t rows : {1, 767, 769, 31'000, 100'000'000}) {
    for (const int shards : {1, 3, 8, kMaxShards}) {
      const std::int64_t segment = SegmentRows(rows, 100);
      std::int64_t next = 0;
      for (int shard = 1; shard <= shards; ++shard) {
        const auto [begin, end] = RowsOfMember(shard, shards, rows, 100);
        EXPECT_EQ(begin, next);
        EXPECT_TRUE(begin % segment == 0 || begin == rows);
        EXPECT_LE(end - begin, rows / shards + segment + 1);
        next = end;
      }
      EXPECT_EQ(next, rows);
    }
  }
}

}  // namespace
}  // namespace sumcor
