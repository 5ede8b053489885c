#include "coordinator/plan/splits.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <span>
#include <tuple>

#include "coordinator/plan/groups.h"
#include "core/base/message_text.h"
#include "core/base/random.h"
#include "core/base/status.h"

namespace sumcor {

namespace {

absl::StatusOr<std::vector<Fold>> FoldsOfMoments(const Moments& moments, std::int64_t fewest) {
  std::vector<Fold> folds;
  for (const Covariance& fold : moments.folds) {
    if (fold.rows < fewest)
      return BadInput("a fold has {}, but needs {}. Give more rows, or fewer folds",
                      Count(fold.rows, "row"), fewest);
    folds.push_back({std::ssize(folds)});
  }
  return folds;
}

// Each sample's place in the first view, or else just after its forerunner in a view that has it.
std::vector<double> TimesOf(const Problem& problem) {
  const Alignment& alignment = problem.alignment;
  std::vector<double> times(alignment.samples, NAN);
  for (std::size_t view = 0; view < problem.sources.size(); ++view) {
    RowList own = alignment.AllSamples();
    std::erase_if(own, [&](std::int64_t s) { return !alignment.Has(view, s); });
    std::ranges::sort(own, {}, [&](std::int64_t s) { return alignment.RowOf(view, s); });
    const double step = view == 0 ? 1 : 0.5 / static_cast<double>(alignment.samples);
    double now = 0;
    for (const std::int64_t s : own) now = times[s] = std::isnan(times[s]) ? now + step : times[s];
  }
  return times;
}

RowList InOwnOrder(const Problem& problem, RowList samples) {
  const std::vector<double> times = TimesOf(problem);
  std::ranges::stable_sort(samples, {}, [&](std::int64_t s) { return times[s]; });
  if (problem.groups.empty()) return samples;
  std::map<std::int64_t, std::size_t> turns;
  for (const std::int64_t s : samples) turns.emplace(problem.groups[s], turns.size());
  std::ranges::stable_sort(samples, {}, [&](std::int64_t s) { return turns[problem.groups[s]]; });
  return samples;
}

// A sample or a group, with its rarest class.
struct SplitUnit {
  std::span<const std::int64_t> samples;
  std::int64_t kind = -1;
  double turn = 0;
};

std::vector<SplitUnit> UnitsOf(const Problem& problem, const RowList& order) {
  const RowList starts = GroupStarts(problem.groups, order);
  const bool by_class = !problem.classes.of_sample.empty() && !problem.options.ordered &&
                        problem.options.plan_version >= 3;
  std::vector<SplitUnit> units(starts.size() - 1);
  for (std::size_t u = 0; u < units.size(); ++u) {
    SplitUnit& unit = units[u];
    unit.samples = std::span(order).subspan(starts[u], starts[u + 1] - starts[u]);
    for (std::size_t at = 0; by_class && at < unit.samples.size(); ++at)
      unit.kind = std::max(unit.kind, problem.classes.of_sample[unit.samples[at]]);
  }
  return units;
}

// Any first part then has the classes in their shares. One unit of each comes first, and one last.
void Interleave(std::vector<SplitUnit>& units) {
  std::map<std::int64_t, double> counts;
  for (SplitUnit& unit : units) unit.turn = ++counts[unit.kind];
  if (counts.size() == 1) return;
  for (SplitUnit& unit : units) {
    const double count = counts[unit.kind];
    unit.turn = unit.turn == count ? 2 : unit.turn == 1 ? -count : (unit.turn - 0.5) / count;
  }
  std::ranges::stable_sort(units, {}, &SplitUnit::turn);
}

void WarnOfLackingClasses(const Problem& problem, const RowSplit& split, Warnings& warnings) {
  const Classes& classes = problem.classes;
  if (classes.of_sample.empty()) return;
  for (const bool held_out : {false, true}) {
    std::set<std::int64_t> lacking(classes.of_sample.begin(), classes.of_sample.end());
    lacking.erase(-1);
    for (const std::int64_t s : held_out ? split.held_out : split.training)
      lacking.erase(classes.of_sample[s]);
    if (lacking.empty()) continue;
    std::vector<std::string> names;
    names.reserve(lacking.size());
    for (const std::int64_t kind : lacking) names.push_back(classes.names[kind]);
    Warn(warnings, code::kUnevenSplit, "the {} rows have no {}, {}: {}",
         held_out ? "held-out" : "training", QuoteSome(names),
         held_out ? "which the held-out figures therefore leave out"
                  : "which the model therefore cannot predict",
         problem.options.ordered  ? "ordered rows are held out from the end"
         : problem.groups.empty() ? "there are too few such samples, or too few are held out"
                                  : "too few groups have it, or too few are held out");
  }
}

// Each unit goes to the fold with the fewest of its class, and then to the smallest.
std::vector<RowList> DealOut(std::vector<SplitUnit> units, std::int64_t count) {
  std::ranges::stable_sort(units, std::greater(), &SplitUnit::kind);
  std::vector<RowList> folds(count);
  RowList of_kind(count);
  for (std::size_t u = 0; u < units.size(); ++u) {
    if (u > 0 && units[u].kind != units[u - 1].kind) of_kind.assign(count, 0);
    std::int64_t best = 0;
    for (std::int64_t f = 1; f < count; ++f) {
      if (std::pair(of_kind[f], folds[f].size()) < std::pair(of_kind[best], folds[best].size()))
        best = f;
    }
    of_kind[best] += std::ssize(units[u].samples);
    folds[best].insert(folds[best].end(), units[u].samples.begin(), units[u].samples.end());
  }
  return folds;
}

// Runs of neighbours, that begin this share of a run after the first unit.
std::vector<RowList> CutIntoRuns(const std::vector<SplitUnit>& units, std::int64_t count,
                                 double shift) {
  const std::int64_t size = std::ssize(units);
  const std::int64_t first =
      std::llround(shift * static_cast<double>(size) / static_cast<double>(count));
  std::vector<RowList> folds(count);
  for (std::int64_t u = 0; u < size; ++u) {
    const SplitUnit& unit = units[(first + u) % size];
    RowList& fold = folds[u * count / size];
    fold.insert(fold.end(), unit.samples.begin(), unit.samples.end());
  }
  return folds;
}

}  // namespace

RowList Shuffled(const Problem& problem, RowList samples, std::uint64_t stream) {
  if (problem.options.ordered) return InOwnOrder(problem, std::move(samples));
  const Alignment& alignment = problem.alignment;
  if (!alignment.ids.empty()) {
    std::sort(samples.begin(), samples.end(),
              [&](auto a, auto b) { return alignment.ids[a] < alignment.ids[b]; });
  }
  if (!problem.groups.empty()) {
    const RowList& groups = problem.groups;
    const RowList turns =
        Random(problem.options.seed, stream).Permutation(std::ranges::max(groups) + 1);
    std::stable_sort(samples.begin(), samples.end(),
                     [&](auto a, auto b) { return turns[groups[a]] < turns[groups[b]]; });
    return samples;
  }
  RowList order = Random(problem.options.seed, stream).Permutation(std::ssize(samples));
  for (std::int64_t& place : order) place = samples[place];
  return order;
}

RowList UnitStarts(const Problem& problem, const RowList& order) {
  RowList starts = GroupStarts(problem.groups, order);
  if (!problem.options.ordered) return starts;
  // Long runs are nearly independent, and Student's quantile allows for their being few.
  const std::int64_t units = std::ssize(starts) - 1;
  const std::int64_t runs = std::min<std::int64_t>(units, std::llround(1.5 * std::cbrt(units)));
  for (std::int64_t run = 1; run <= runs; ++run) starts[run] = starts[run * units / runs];
  starts.resize(runs + 1);
  return starts;
}

absl::StatusOr<RowSplit> HoldOut(const Problem& problem, Warnings& warnings) {
  RowSplit split{problem.alignment.AllSamples(), {}};
  if (problem.options.holdout == 0) return split;
  std::int64_t count =
      std::llround(problem.options.holdout * static_cast<double>(problem.alignment.samples));
  const RowList shuffled = Shuffled(problem, split.training, kSplitStream);
  std::vector<SplitUnit> units = UnitsOf(problem, shuffled);
  problem.options.ordered ? void(std::ranges::reverse(units)) : Interleave(units);
  RowList order;
  for (const SplitUnit& unit : units)
    order.insert(order.end(), unit.samples.begin(), unit.samples.end());
  if (!problem.groups.empty()) {
    const RowList starts = GroupStarts(problem.groups, order);
    count = *std::min_element(starts.begin() + 1, starts.end() - 1, [&](auto a, auto b) {
      return std::abs(a - count) < std::abs(b - count);
    });
  }
  const std::int64_t fewest = problem.options.components + 2;
  if (std::min(count, problem.alignment.samples - count) < fewest) {
    return BadInput(
        "‹--holdout {}› holds out {} of {} rows, but each part needs at least {}. Change the "
        "fraction, or lower ‹-k›",
        problem.options.holdout, count, problem.alignment.samples, fewest);
  }
  split = {{order.begin() + count, order.end()}, {order.begin(), order.begin() + count}};
  std::sort(split.training.begin(), split.training.end());
  WarnOfLackingClasses(problem, split, warnings);
  return split;
}

RowSplit SplitOff(const RowList& samples, const Fold& fold) {
  RowSplit split{samples, {}};
  for (const std::int64_t place : fold)
    split.held_out.push_back(std::exchange(split.training[place], -1));
  std::erase(split.training, -1);
  return split;
}

absl::StatusOr<std::vector<Fold>> MakeFolds(const Problem& problem, int components,
                                            const RowList& training, int repeats,
                                            Warnings& warnings) {
  const FitOptions& options = problem.options;
  const std::int64_t fewest = components + 2;
  if (problem.moments != nullptr) return FoldsOfMoments(*problem.moments, fewest);
  std::int64_t count = std::min<std::int64_t>(options.folds, std::ssize(training) / fewest);
  if (count < 2) {
    return BadInput(
        "cross-validation needs {} rows for {}, but there are {}. Lower ‹-k›, or give the strength",
        2 * fewest, Count(components, "component"), training.size());
  }
  std::string reason = fmt::format("for {}, each needs {} of the {} rows",
                                   Count(components, "component"), fewest, training.size());
  const std::int64_t groups =
      std::ssize(GroupStarts(problem.groups, Shuffled(problem, training, kSplitStream))) - 1;
  if (groups < 2) {
    return BadInput(
        "the training rows are all of one group, too few groups to tune a penalty on. Give its "
        "strength{}",
        options.holdout > 0 ? ", or hold out less" : "");
  }
  if (groups < count) std::tie(count, reason) = std::pair(groups, "there are no more groups");
  const std::string warning =
      fmt::format("used {} folds, not {}: {}", count, options.folds, reason);
  if (count < options.folds && std::count(warnings.begin(), warnings.end(), warning) == 0)
    warnings.Add(code::kFewerRounds, warning);
  std::vector<Fold> folds;
  for (std::uint64_t repeat = 0; std::cmp_less(repeat, repeats); ++repeat) {
    const RowList order = Shuffled(problem, training, kSplitStream + (repeat << 8));
    const std::vector<SplitUnit> units = UnitsOf(problem, order);
    for (RowList& fold : options.ordered
                             ? CutIntoRuns(units, count, static_cast<double>(repeat) / repeats)
                             : DealOut(units, count)) {
      for (std::int64_t& sample : fold)
        sample = std::ranges::lower_bound(training, sample) - training.begin();
      folds.push_back(std::move(fold));
    }
  }
  return folds;
}

}  // namespace sumcor
