// One test for each promise in docs/method.md.
#include <cmath>

#include "core/base/random.h"
#include "tests/support/data.h"

namespace sumcor::test {
namespace {

Table Identity(int size) {
  Table identity(size, std::vector<double>(size));
  for (int k = 0; k < size; ++k) identity[k][k] = 1;
  return identity;
}

class Guarantees : public testing::TestWithParam<std::string> {
 protected:
  static Model FitTo(const std::vector<Table>& tables, const std::string& penalty,
                     int most_iterations = 2000) {
    return Must(Fit(Views(tables, GetParam()),
                    {.components = 3, .penalties = {penalty}, .max_iterations = most_iterations}));
  }
  static std::vector<Table> Scores(const Model& model, const std::vector<Table>& tables) {
    std::vector<Table> scores;
    for (const View& view : Views(tables, GetParam())) scores.push_back(ScoresOf(model, view));
    return scores;
  }
  static Table MeanCrossCovariance(const std::vector<Table>& scores) {
    Table mean(3, std::vector<double>(3));
    for (int i = 0; i < 3; ++i) {
      const Table cross = Covariance(scores[i], scores[(i + 1) % 3]);
      for (int a = 0; a < 3; ++a) {
        for (int b = 0; b < 3; ++b) mean[a][b] += (cross[a][b] + cross[b][a]) / 6;
      }
    }
    return mean;
  }

  std::vector<Table> tables_ = SharedFactors(150, {8, 14, 11}, 7, 0.25);
};

TEST_P(Guarantees, ScoresAreCentredRawDataTimesWeights) {
  const Model model = FitTo(tables_, "ridge:0.3");
  EXPECT_LT(
      LargestGap(Scores(model, tables_)[1], Times(Centred(tables_[1]), WeightsOf(model, "b"))),
      1e-10);
}

TEST_P(Guarantees, WithoutCentringNoMeanIsTakenOff) {
  const Model model = Must(Fit(Views(tables_, GetParam()), {.center = false}));
  const Table scores = Scores(model, tables_)[0];
  EXPECT_LT(LargestGap(scores, Times(tables_[0], WeightsOf(model, "a"))), 1e-10);
  EXPECT_LT(LargestGap(Times(Transposed(scores), scores), {{150, 0}, {0, 150}}), 1e-2);
}

TEST_P(Guarantees, TrainingScoresAreWhite) {
  for (const char* penalty : {"none", "ridge:2", "l21:0.2", "l1:0.1"}) {
    const Model model = FitTo(tables_, penalty);
    for (const Table& scores : Scores(model, tables_)) {
      EXPECT_LT(LargestGap(Covariance(scores, scores), Identity(3)), 5 * model.summary().tolerance)
          << penalty;
    }
  }
}

TEST_P(Guarantees, ReportedCorrelationsAreThoseOfTheScoresEvenFarFromConvergence) {
  for (const char* penalty : {"none", "l1:0.1"}) {
    for (const int iterations : {2, 2000}) {
      const Model model = FitTo(tables_, penalty, iterations);
      const Table cross = MeanCrossCovariance(Scores(model, tables_));
      const std::vector<double>& reported = model.summary().correlations;
      EXPECT_THAT(reported, testing::Pointwise(testing::DoubleNear(1e-5),
                                               {cross[0][0], cross[1][1], cross[2][2]}));
      EXPECT_TRUE(std::is_sorted(reported.rbegin(), reported.rend()));
    }
  }
}

TEST_P(Guarantees, RotationIsResolvedToCanonicalAxes) {
  for (const char* penalty : {"none", "ridge:1", "l21:0.2"}) {
    const Table cross = MeanCrossCovariance(Scores(FitTo(tables_, penalty), tables_));
    EXPECT_LT(std::abs(cross[0][1]) + std::abs(cross[0][2]) + std::abs(cross[1][2]), 1e-5)
        << penalty;
  }
}

TEST_P(Guarantees, ExactZerosStayZero) {
  const Model rows = FitTo(tables_, "l21:0.6");
  const Table grouped = WeightsOf(rows, "b");
  const auto zero_rows = std::count(grouped.begin(), grouped.end(), std::vector<double>(3));
  EXPECT_GE(zero_rows, 3);
  EXPECT_EQ(rows.summary().views[1].selected_features, 14 - zero_rows);

  int partly_zero = 0;
  for (const auto& row : WeightsOf(FitTo(tables_, "l1:0.3"), "b")) {
    partly_zero += std::count(row.begin(), row.end(), 0.0) % 3 != 0 ? 1 : 0;
  }
  EXPECT_GE(partly_zero, 3);
}

TEST_P(Guarantees, RowOrderColumnOrderAndUnitsChangeNothing) {
  const std::vector<std::int64_t> order = Random(1).Permutation(150);
  std::vector<Table> changed = tables_;
  for (int i = 0; i < 3; ++i) {
    for (int r = 0; r < 150; ++r) {
      std::vector<double>& row = changed[i][r] = tables_[i][order[r]];
      row[0] *= 1e6;
      row[1] *= -1e-4;
      row[2] += 1e5;
      std::reverse(row.begin(), row.end());
    }
  }
  for (const char* penalty : {"none", "ridge:1", "l1:0.1"}) {
    const Table before = Scores(FitTo(tables_, penalty), tables_)[2];
    Table after(150);
    const Table shuffled = Scores(FitTo(changed, penalty), changed)[2];
    for (int r = 0; r < 150; ++r) after[order[r]] = shuffled[r];
    EXPECT_LT(LargestGap(before, after), 5e-3) << penalty;
  }
}

TEST_P(Guarantees, SymmetricScoresStillGetAStableSign) {
  for (Table& table : tables_) {
    for (int r = 0; r < 75; ++r)
      std::transform(table[r].begin(), table[r].end(), table[75 + r].begin(), std::negate());
  }
  const Table first = WeightsOf(FitTo(tables_, "none"), "a");
  for (int turn = 0; turn < 4; ++turn) {
    for (Table& table : tables_) std::rotate(table.begin(), table.begin() + 7, table.end());
    EXPECT_LT(LargestGap(first, WeightsOf(FitTo(tables_, "none"), "a")), 5e-3);
  }
}

TEST_P(Guarantees, ConstantAndRepeatedColumnsJustWork) {
  std::vector<Table> padded = tables_;
  for (auto& row : padded[0]) row.insert(row.end(), {0.1, 0, row[3], row[3]});
  const Model model = FitTo(padded, "none");
  EXPECT_LT(LargestGap(Scores(model, padded)[0], Scores(FitTo(tables_, "none"), tables_)[0]), 5e-3);
  EXPECT_EQ(WeightsOf(model, "a")[8], std::vector<double>(3));
}

TEST_P(Guarantees, ThreadCountDoesNotChangeOneBit) {
  // Large enough that rows, and the components of one view, are split between threads.
  const std::vector<View> views = Views(SharedFactors(9000, {44, 50, 42}, 2, 0.8), GetParam());
  for (const char* penalty : {"ridge:0.1", "l21:0.001"}) {
    FitOptions options{.components = 40, .penalties = {penalty}, .max_iterations = 4, .threads = 1};
    const Table alone = WeightsOf(Must(Fit(views, options)), "b");
    options.threads = 7;
    EXPECT_EQ(WeightsOf(Must(Fit(views, options)), "b"), alone);
    options.seed = 1;
    EXPECT_NE(WeightsOf(Must(Fit(views, options)), "b"), alone);
  }
}

TEST_P(Guarantees, EveryEndingIsReportedApartFromErrors) {
  const std::vector<View> views = Views(tables_, GetParam());
  const Summary converged = Must(Fit(views, {})).summary();
  EXPECT_EQ(converged.termination, Termination::kConverged);
  EXPECT_LE(std::max(converged.primal_residual, converged.stationarity), converged.tolerance);
  EXPECT_THAT(converged.warnings, testing::IsEmpty());

  const Summary limited = Must(Fit(views, {.max_iterations = 3})).summary();
  EXPECT_EQ(limited.termination, Termination::kIterationLimit);
  EXPECT_EQ(limited.iterations, 3);
  EXPECT_THAT(limited.warnings, testing::Contains(testing::HasSubstr("did not converge")));

  const Summary early = Must(Fit(views, {.target_captured = converged.captured - 3})).summary();
  EXPECT_EQ(early.termination, Termination::kTargetReached);
  EXPECT_GE(early.captured, converged.captured - 3);
  EXPECT_LT(early.iterations, converged.iterations);

  std::stop_source source;
  std::vector<int> seen;
  const auto stop_at_the_second = [&](const Progress& now) {
    seen.push_back(now.iteration);
    if (seen.size() == 2) source.request_stop();
  };
  const FitControl control{stop_at_the_second, source.get_token()};
  const Summary cancelled = Must(Fit(views, {}, control)).summary();
  EXPECT_EQ(cancelled.termination, Termination::kCancelled);
  EXPECT_EQ(cancelled.iterations, seen.at(1));
  EXPECT_TRUE(absl::IsCancelled(Fit(views, {}, control).status()));
}

INSTANTIATE_TEST_SUITE_P(DenseSparseAndMixed, Guarantees, testing::Values("ddd", "sss", "dsd"));

}  // namespace
}  // namespace sumcor::test
