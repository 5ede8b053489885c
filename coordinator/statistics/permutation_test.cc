#include "coordinator/statistics/permutation_test.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <numeric>

#include "coordinator/plan/splits.h"
#include "coordinator/statistics/permutation/remainder.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/steps.h"
#include "core/base/tuning.h"
#include "core/linalg/matrix_ops.h"
#include "core/linalg/polar.h"

namespace sumcor {
namespace {

// Only the work of Executor::Once may use the result. `tall` tells that every view has plenty of
// rows.
absl::StatusOr<std::optional<Remainder>> Condense(const FitSplit& fit, const RowList& samples,
                                                  bool& tall) {
  constexpr double kCopies =
      6;  // As it came, without the nuisance, three factors, and one being made.
  ASSIGN_OR_RETURN(const ViewGroup group, fit.Nested("test", {samples, {}}).Prepare());
  std::vector<std::int64_t> widths(group.size());
  double bytes = 0;
  for (int i = 0; i < group.size(); ++i) {
    widths[i] = Remainder::WidthFor(fit.problem, group, i, fit.plan.tested_components);
    tall = tall && group.links[i]->info().own_rows >=
                       std::max(tuning::kTallTest, tuning::kPlentyOfRows * widths[i]);
    bytes +=
        kCopies * sizeof(double) * static_cast<double>(widths[i] * group.links[i]->info().own_rows);
  }
  if (fit.runtime.check_memory)
    RETURN_IF_ERROR(group.Once([&] { return fit.runtime.check_memory(bytes); }));
  std::vector<Condensed> views(group.size());
  RETURN_IF_ERROR(group.ForEach(Phase::kLoad, [&](std::int64_t i) -> absl::Status {
    ASSIGN_OR_RETURN(views[i], group.links[i]->Condense(widths[i]));
    return absl::OkStatus();
  }));
  std::optional<Remainder> remainder;
  RETURN_IF_ERROR(group.Once([&] {
    if (remainder.emplace(fit.problem, group, samples, std::move(views)).samples() > 0)
      return absl::OkStatus();
    return BadInput(
        "the test of ordered rows needs {} samples that every view has. Leave out a view, or the "
        "test",
        tuning::kFewestOrderedRows);
  }));
  return remainder;
}

// Every statistic of the rows as they are, and then of each shuffle. Component −1 is the outcome.
absl::StatusOr<std::vector<double>> MeasureAll(const FitSplit& fit,
                                               const std::optional<Remainder>& remainder,
                                               int component, int shuffles) {
  constexpr int kInRound = 576;
  const FitRuntime& runtime = fit.runtime;
  const auto step = [&](std::int64_t done) {
    return StepOf("permutations",
                  component < 0 ? "testing the outcome: permutation"
                                : fmt::format("testing component {}: permutation", component + 1),
                  done, fit.plan.shuffles);
  };
  std::vector<double> values;
  for (int first = 0; first <= shuffles; first += kInRound) {
    const auto measure = [&](Rounds::Numbers& numbers) {
      bool stopped = false;
      RETURN_IF_ERROR(runtime.executor.Once(
          [&] {
            const std::int64_t count = std::min(kInRound, shuffles + 1 - first);
            const std::int64_t known = std::ssize(numbers) / remainder->statistics();
            remainder->MeasureShuffles(
                component < 0 ? fit.problem.design.outcome : -1, first + known, count - known,
                [&](std::int64_t done, std::int64_t) {
                  runtime.Report(step(first + known + done));
                },
                [&] { return runtime.should_stop && runtime.should_stop(); }, numbers);
            stopped = std::ssize(numbers) < count * remainder->statistics();
            return absl::OkStatus();
          },
          &numbers));
      return runtime.CheckStop(stopped);
    };
    ASSIGN_OR_RETURN(
        const Rounds::Numbers found,
        fit.Round(shuffles == 0 ? fmt::format("component {} alone", component)
                                : fmt::format("component {}, shuffles from {}", component, first),
                  step(first), measure));
    values.insert(values.end(), found.begin(), found.end());
  }
  return values;
}

// Each statistic is standardised, and each shuffle counts with its largest. The rows as they are
// count as one more shuffle throughout, which keeps the test exact. It also gives the statistic
// that stands out most. The one to show is the first that beats chance, so that steps compare.
std::pair<ComponentTest, std::size_t> Judge(const std::vector<double>& values, int shuffles) {
  // Closer values are a tie, as when every shuffle reaches a correlation of 1.
  constexpr double kLeastSpread = 1e-5;
  constexpr double kTie = 1e-3;
  const std::size_t count = shuffles + 1;
  const std::size_t statistics = values.size() / count;
  std::vector<double> largest(count, -INFINITY);
  std::pair<ComponentTest, std::size_t> best;
  for (std::size_t s = 0; s < statistics; ++s) {
    std::vector<double> own(count);
    for (std::size_t at = 0; at < count; ++at) own[at] = values[at * statistics + s];
    const double mean = std::accumulate(own.begin(), own.end(), 0.0) / static_cast<double>(count);
    double variance = kLeastSpread * kLeastSpread;
    for (const double value : own)
      variance += (value - mean) * (value - mean) / static_cast<double>(count);
    const double before = largest[0];
    for (std::size_t at = 0; at < count; ++at)
      largest[at] = std::max(largest[at], (own[at] - mean) / std::sqrt(variance));
    if (largest[0] != before) best.second = s;
    std::sort(own.begin() + 1, own.end(), std::greater());
    const auto rank = static_cast<std::size_t>(tuning::kLevel * static_cast<double>(count));
    const ComponentTest test{own[0], own[std::max<std::size_t>(1, rank)]};
    const auto beats_chance = [](const ComponentTest& step) {
      return step.statistic > step.chance;
    };
    if (s == 0 || (beats_chance(test) && !beats_chance(best.first))) best.first = test;
  }
  const auto as_large = std::count_if(largest.begin(), largest.end(),
                                      [&](double other) { return other >= largest[0] - kTie; });
  best.first.p_value = static_cast<double>(as_large) / static_cast<double>(count);
  return best;
}

// Tall views agree less by chance with each pattern that is taken out, so an earlier step's
// shuffles bound a later one's. `own` are the statistics of the rows as they are, or none.
bool IsFarBeyond(const std::vector<double>& own, const std::vector<double>& earlier) {
  constexpr double kMargin = 1.03;
  for (std::size_t s = 0; s < own.size(); ++s) {
    double largest = 0;
    for (std::size_t at = own.size() + s; at < earlier.size(); at += own.size())
      largest = std::max(largest, earlier[at]);
    if (own[s] > kMargin * largest) return true;
  }
  return false;
}

// The test counts the patterns that the views share. A fit may have found something else.
void WarnOfStrayComponents(const TestedComponents& tested, const RowList& training,
                           ThreadPool& pool, ModelData& model) {
  constexpr double kLeastShare = 0.1;
  const ScoreSample& sample = model.diagnostics.sample;
  std::map<std::int64_t, std::int64_t> places;
  for (const std::int64_t row : tested.samples) places.emplace(row, places.size());
  const Matrix patterns(std::ssize(sample.rows), std::ssize(tested.patterns));
  const Matrix scores(patterns.rows(), std::min(patterns.cols(), sample.scores[0].cols()));
  for (std::int64_t s = 0; s < patterns.rows(); ++s) {
    const auto place = places.find(training[sample.rows[s]]);
    if (place == places.end()) continue;
    for (std::int64_t k = 0; k < patterns.cols(); ++k)
      patterns.at(s, k) = tested.patterns[k](place->second, 0);
    for (const Matrix& view : sample.scores) {
      for (std::int64_t k = 0; k < scores.cols() && !std::isnan(view(s, k)); ++k)
        scores.at(s, k) += view(s, k);
    }
  }
  Orthonormalize(pool, patterns);
  const std::vector<double> explained = ColumnSquares(pool, CrossProduct(pool, patterns, scores));
  const std::vector<double> whole = ColumnSquares(pool, scores);
  for (std::int64_t k = 0; k < scores.cols(); ++k) {
    if (explained[k] >= kLeastShare * whole[k]) continue;
    Warn(model.summary.warnings, code::kDoubtfulComponent,
         "the views share {}, but component {} is unlike what the test found, so its "
         "p-value does not vouch for it. Judge it on held-out rows",
         Count(patterns.cols(), "pattern"), k + 1);
  }
}

}  // namespace

absl::StatusOr<TestedComponents> TestComponents(const FitSplit& fit) {
  const FitOptions& options = fit.plan.options;
  const RowList& training = fit.split().training;
  const int most = fit.plan.tested_components;
  TestedComponents tested;
  tested.shuffles = fit.plan.shuffles;
  if (tested.shuffles == 0) return tested;
  tested.samples = Shuffled(fit.problem, training, kPermutationStream);
  if (std::ssize(training) > tuning::kMostTestedRows) {
    tested.samples.resize(tuning::kMostTestedRows);
    Warn(tested.warnings, code::kFewerRounds,
         "the permutation test used {} of the rows, so it may miss a very weak component",
         tuning::kMostTestedRows);
  }
  bool tall = options.plan_version >= 3;
  ASSIGN_OR_RETURN(std::optional<Remainder> remainder, Condense(fit, tested.samples, tall));
  std::vector<double> values;
  if (fit.problem.design.outcome >= 0 && options.plan_version >= 3) {
    ASSIGN_OR_RETURN(const std::vector<double> of_outcome,
                     MeasureAll(fit, remainder, -1, tested.shuffles));
    tested.outcome_p_value = Judge(of_outcome, tested.shuffles).first.p_value;
  }
  double p_value = 0;
  for (int k = 0; k < most; ++k) {
    ASSIGN_OR_RETURN(const std::vector<double> own,
                     tall&& k > 0 ? MeasureAll(fit, remainder, k, 0) : std::vector<double>());
    if (IsFarBeyond(own, values)) {
      std::ranges::copy(own, values.begin());
    } else {
      ASSIGN_OR_RETURN(values, MeasureAll(fit, remainder, k, tested.shuffles));
    }
    auto [test, statistic] = Judge(values, tested.shuffles);
    p_value = test.p_value = std::max(p_value, test.p_value);
    tested.tests.push_back(test);
    const bool clear = p_value <= tuning::kLevel;
    if (options.choose_components) tested.supported = clear ? k + 1 : k;
    if (options.choose_components && !clear) break;
    if (!remainder || (!clear && k + 1 == most)) continue;
    Matrix pattern = remainder->TakeOutPattern(statistic, k + 1 == most);
    if (clear) tested.patterns.push_back(std::move(pattern));
  }
  if (tested.supported == most)
    Warn(tested.warnings, code::kRequestNotMet,
         "‹-k auto› stopped at its limit for these data and options, {}. They may support more",
         Count(most, "component"));
  return tested;
}

void AddTests(const TestedComponents& tested, const RowList& training, ThreadPool& pool,
              ModelData& model) {
  if (tested.shuffles == 0) return;
  Summary& summary = model.summary;
  summary.permutations = tested.shuffles;
  summary.component_tests = tested.tests;
  summary.outcome_p_value = tested.outcome_p_value;
  summary.supported_components = tested.supported;
  for (std::size_t k = 0; k < summary.correlations.size(); ++k)
    summary.p_values.push_back(tested.tests[k].p_value);
  summary.warnings.Add(tested.warnings);
  if (!tested.patterns.empty()) WarnOfStrayComponents(tested, training, pool, model);
}

}  // namespace sumcor
