// The schedules and the choice of settings, apart from any fit. docs/method.md has the figures.
#include "coordinator/solver/schedule.h"

#include <cmath>
#include <tuple>

#include "tests/support/data.h"

namespace sumcor::test {
namespace {

ViewInfo Dense(std::int64_t rows = 100) {
  ViewInfo view;
  view.rows = view.own_rows = view.samples = rows;
  view.varying_features = 5;
  view.stored_entries = 5 * rows;
  view.exact = true;
  return view;
}

ViewInfo Sparse(std::int64_t rows, const Penalty& penalty = {}) {
  ViewInfo view = Dense(rows);
  view.varying_features = rows;
  view.precision = Precision::kFloat;
  view.exact = false;
  view.penalty = penalty;
  return view;
}

std::unique_ptr<Schedule> ScheduleOf(Solver solver) {
  return Schedule::For(
      ChooseSettings({.components = 2, .solver = solver}, {Dense(), Dense(), Dense()}));
}

TEST(Settings, TheToleranceFollowsTheKindAndSizeOfTheData) {
  const Penalty guessed{.ridge = 1, .automatic = true};
  const auto tolerance = [](int components, const std::vector<ViewInfo>& views) {
    return ChooseSettings({.components = components}, views).tolerance;
  };
  EXPECT_EQ(tolerance(2, {Dense(), Dense()}), 1e-7);
  EXPECT_EQ(tolerance(2, {Dense(), Sparse(100)}), 1e-5);
  EXPECT_EQ(tolerance(2, {Sparse(100'000), Sparse(100'000, guessed)}), 1e-3);
  EXPECT_EQ(tolerance(19, {Sparse(100'000, guessed), Sparse(100'000, guessed)}), 1e-3);
  ViewInfo text = Sparse(100'000, guessed);
  text.kind = ViewKind::kText;
  EXPECT_EQ(tolerance(19, {text, text}), 1e-2);
  EXPECT_EQ(tolerance(20, {Sparse(100'000, guessed), Sparse(100'000, guessed)}), 4e-2);
}

TEST(Settings, OneSparseViewMeansFloat32AndItsFloor) {
  const SolveSettings settings = ChooseSettings({.tolerance = 1e-9}, {Dense(), Sparse(100)});
  EXPECT_EQ(settings.precision, Precision::kFloat);
  EXPECT_EQ(settings.tolerance, 2e-6);
  EXPECT_EQ(settings.warnings.size(), 1);
  EXPECT_EQ(ChooseSettings({.tolerance = 1e-9}, {Dense(), Dense()}).tolerance, 1e-9);
}

TEST(Settings, OnlyTheDefaultSolverHasASpectralStartAndMomentumWhileItFits) {
  const SolveSettings own = ChooseSettings({}, {Dense(), Dense()});
  EXPECT_EQ(std::tuple(own.init, own.momentum, own.sweeps), std::tuple(Init::kMaxVar, true, 1));
  const SolveSettings paper = ChooseSettings({.solver = Solver::kPaper}, {Dense(), Dense()});
  EXPECT_EQ(std::tuple(paper.init, paper.momentum, paper.sweeps),
            std::tuple(Init::kRandom, false, 5));
  EXPECT_FALSE(
      ChooseSettings({.components = 100}, {Sparse(1'000'000), Sparse(1'000'000)}).momentum);
}

TEST(Schedules, ThePapersThresholdsFallAsOneOverTheIteration) {
  const auto paper = ScheduleOf(Solver::kPaper);
  EXPECT_EQ(paper->Begin(7).rho, 2);
  // Σ‖P − G‖² ≤ 100 / r, as a root mean square over 3 views and 2 components.
  EXPECT_DOUBLE_EQ(std::pow(paper->Eta({}, {}, 4), 2) * 6, 25);
  EXPECT_TRUE(paper->SubproblemSolved({.largest_change = 4e-5}, 2));
  EXPECT_FALSE(paper->SubproblemSolved({.largest_change = 4e-5}, 3));
}

TEST(Schedules, AdmmAlwaysTakesTheDualStepAtOneRho) {
  const auto admm = ScheduleOf(Solver::kAdmm);
  const SweepResult sweep{.primal_residual = 50};
  EXPECT_EQ(admm->Begin(7).rho, 6);
  EXPECT_GE(admm->Eta({}, sweep, 1), sweep.primal_residual);
  EXPECT_FALSE(admm->BetterRho(sweep, true, admm->Begin(0)));
}

TEST(Schedules, RhoRisesAtOnceAndFallsOnlyAfterAWhile) {
  const auto schedule = ScheduleOf(Solver::kPdd);
  EXPECT_EQ(schedule->Begin(0).rho, 2);
  ScheduleState state = schedule->Begin(5);
  EXPECT_EQ(state.rho, 20);
  const auto with_deficit = [&](double deficit) {
    return SweepResult{.least_singular_value = state.rho - deficit};
  };
  EXPECT_FALSE(schedule->BetterRho(with_deficit(5), true, state));
  EXPECT_DOUBLE_EQ(*schedule->BetterRho(with_deficit(7), true, state), 1.1 * 4 * 7);
  EXPECT_EQ(*schedule->BetterRho(with_deficit(19), true, state), 40);
  EXPECT_FALSE(schedule->BetterRho(with_deficit(19), false, state));
  for (int iteration = 1; iteration <= 8; ++iteration) {
    schedule->Record(with_deficit(0.1), true, state);
    EXPECT_EQ(state.rho, 20);
    EXPECT_EQ(schedule->BetterRho(with_deficit(0.1), true, state).value_or(20),
              iteration < 8 ? 20 : 10);
  }
}

TEST(Schedules, AResidualThatStallsMeetsEta) {
  const auto schedule = ScheduleOf(Solver::kPdd);
  ScheduleState state = schedule->Begin(0);
  const SweepResult stalled{.primal_residual = 0.01};
  int iteration = 1;
  for (; stalled.primal_residual <= schedule->Eta(state, stalled, iteration); ++iteration) {
    ASSERT_LT(iteration, 200);
    schedule->Record(stalled, true, state);
  }
  schedule->Record(stalled, false, state);
  EXPECT_GT(schedule->Eta(state, stalled, iteration), stalled.primal_residual);
}

TEST(Schedules, MomentumBuildsUpAndIsDroppedWhenAStepTurnsBack) {
  const auto schedule = ScheduleOf(Solver::kPdd);
  ScheduleState state = schedule->Begin(0);
  std::vector<double> momenta;
  for (int iteration = 0; iteration < 6; ++iteration) {
    momenta.push_back(schedule->Step(state).momentum);
    schedule->Record(
        {.basis_step = 1.0 / (1 + iteration), .alignment = iteration == 4 ? -1.0 : 1.0}, true,
        state);
  }
  EXPECT_THAT(momenta, testing::ElementsAre(-1, -1, 0, 0.25, 0.4, -1));
}

}  // namespace
}  // namespace sumcor::test
