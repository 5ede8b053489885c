#include "coordinator/solver/schedule.h"

#include <algorithm>
#include <cmath>

#include "core/base/tuning.h"

namespace sumcor {
namespace {

// Algorithms 1 and 2 as published, with the errata of docs/method.md corrected.
class PaperSchedule final : public Schedule {
 public:
  explicit PaperSchedule(SolveSettings settings) : settings_(std::move(settings)) {}

  ScheduleState Begin(double /*deficit*/) const override {
    return {.rho = settings_.options.rho.value_or(2)};
  }
  WeightsStep Step(const ScheduleState& /*state*/) const override {
    return {.kind = StepKind::kProximalGradient};
  }
  bool SubproblemSolved(const SweepResult& sweep, int iteration) const override {
    return sweep.largest_change <= settings_.options.epsilon / iteration;
  }
  double Eta(const ScheduleState& /*state*/, const SweepResult& /*sweep*/,
             int iteration) const override {
    return std::sqrt(settings_.options.eta / iteration / settings_.views /
                     settings_.options.components);
  }

 private:
  SolveSettings settings_;
};

// Section III-A of the paper: a fixed ρ, and a dual step after every sweep.
class AdmmSchedule final : public Schedule {
 public:
  explicit AdmmSchedule(const SolveSettings& settings)
      : rho_(settings.options.rho.value_or(3 * (settings.views - 1))) {}

  ScheduleState Begin(double /*deficit*/) const override { return {.rho = rho_}; }
  WeightsStep Step(const ScheduleState& /*state*/) const override {
    return {.kind = StepKind::kMinimize};
  }
  double Eta(const ScheduleState& /*state*/, const SweepResult& sweep,
             int /*iteration*/) const override {
    return sweep.primal_residual;
  }

 private:
  double rho_;  // With no penalty the deficit is below I − 1, so the default is always stable.
};

// At a solution, each G step factors G S, where S = ρ − deficit. A perturbation outside the view's
// range is multiplied by 1 − ρ / S in each iteration, so the loop oscillates unless ρ is more than
// twice the deficit, and it slows in proportion to ρ. So ρ follows the deficit, which the G step
// measures for free.
class AdaptiveSchedule final : public Schedule {
 public:
  explicit AdaptiveSchedule(SolveSettings settings) : settings_(std::move(settings)) {}

  ScheduleState Begin(double deficit) const override {
    const double floor = settings_.options.rho.value_or(settings_.views - 1);
    return {.rho = std::max(floor, tuning::kRhoPerDeficit * deficit), .eta = 1, .rho_floor = floor};
  }
  WeightsStep Step(const ScheduleState& state) const override {
    const double nesterov = std::clamp((state.run - 2.0) / (state.run + 1.0), 0.0,
                                       settings_.exact ? 1 : tuning::kMaxMomentum);
    // Copies are kept only from the step before the first that uses them.
    return {.kind = StepKind::kMinimize,
            .momentum = settings_.momentum && state.run >= 2 ? nesterov : -1};
  }
  bool SubproblemSolved(const SweepResult& sweep, int /*iteration*/) const override {
    return sweep.stationarity <= settings_.tolerance;
  }
  // While the iterate still travels, some infeasibility is no reason to raise ρ.
  double Eta(const ScheduleState& state, const SweepResult& sweep,
             int /*iteration*/) const override {
    return std::max({state.eta, sweep.stationarity / 2, settings_.tolerance});
  }

  void Record(const SweepResult& sweep, bool took_dual_step, ScheduleState& state) const override {
    // O'Donoghue and Candès's two restart tests.
    const double residual = std::hypot(sweep.basis_step, sweep.primal_residual);
    const bool overshot =
        Step(state).momentum > 0 && (sweep.alignment < 0 || residual > state.last_residual);
    state.run = overshot || !took_dual_step ? 0 : state.run + 1;
    // The copies for momentum would be wasted on what looks like the last sweep.
    if (state.run == 2 &&
        std::max(sweep.primal_residual, sweep.stationarity) * residual <=
            settings_.tolerance * state.last_residual &&
        settings_.coarse)
      state.run = 1;
    state.last_residual = residual;
    if (!took_dual_step) {
      state.rho_floor /= settings_.options.rho_factor;
      state.eta = tuning::kEtaAfterPenaltyStep * sweep.primal_residual;
      return;
    }
    state.eta =
        std::clamp(tuning::kEtaPerResidual * sweep.primal_residual,
                   tuning::kQuickestEtaFall * state.eta, tuning::kSlowestEtaFall * state.eta);
    state.slack_run =
        Wanted(sweep, state) < state.rho / tuning::kRhoTooLarge ? state.slack_run + 1 : 0;
  }

  std::optional<double> BetterRho(const SweepResult& sweep, bool took_dual_step,
                                  const ScheduleState& state) const override {
    const double wanted = Wanted(sweep, state);
    if (!took_dual_step ||
        !(wanted > tuning::kRhoTooSmall * state.rho || state.slack_run >= tuning::kRhoPatience))
      return std::nullopt;
    return std::clamp(tuning::kRhoHeadroom * wanted, state.rho / tuning::kLargestRhoChange,
                      tuning::kLargestRhoChange * state.rho);
  }

 private:
  static double Wanted(const SweepResult& sweep, const ScheduleState& state) {
    return std::max(state.rho_floor,
                    tuning::kRhoPerDeficit * (state.rho - sweep.least_singular_value));
  }

  SolveSettings settings_;
};

}  // namespace

std::unique_ptr<Schedule> Schedule::For(const SolveSettings& settings) {
  if (settings.options.solver == Solver::kPaper) return std::make_unique<PaperSchedule>(settings);
  if (settings.options.solver == Solver::kAdmm) return std::make_unique<AdmmSchedule>(settings);
  return std::make_unique<AdaptiveSchedule>(settings);
}

}  // namespace sumcor
