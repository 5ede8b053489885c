#include "coordinator/solver/option_checks.h"

#include <algorithm>
#include <array>
#include <map>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/data/view.h"
#include "sumcor/option_table.h"

namespace sumcor {

bool UsesPddLoop(Solver solver) {
  return solver == Solver::kPdd || solver == Solver::kPaper || solver == Solver::kAdmm;
}

std::string SolverName(Solver solver) {
  const OptionList list = ListOptions({.solver = solver});
  return std::map(list.begin(), list.end()).at("solver");
}

absl::Status CheckOverlaps(const Pairing& pairing) {
  if (pairing.present.empty()) return absl::OkStatus();
  const auto shared = [&](int a, int b) {
    return pairing.Link(a, b) > 0 ? pairing.Shared(a, b) : 0;
  };
  const std::vector<int> apart =
      Unreached(pairing.size(), [&](int a, int b) { return pairing.AreEnough(shared(a, b)); });
  if (apart.empty()) return absl::OkStatus();
  std::array<std::vector<std::string>, 2> sides;
  std::int64_t most = 0;
  for (int a = 0; a < pairing.size(); ++a) {
    const bool reached = std::count(apart.begin(), apart.end(), a) == 0;
    sides[reached ? 0 : 1].push_back(pairing.names[a]);
    for (const int b : apart) most = std::max(most, reached ? shared(a, b) : 0);
  }
  return BadInput(
      "the views share too few samples: {} on one side and {} on the other have at most {} in any "
      "linked pair, and {} {} {}. Check the IDs, lower ‹-k›, or leave a view out",
      QuoteSome(sides[0]), QuoteSome(sides[1]), most, Count(pairing.components, "component"),
      pairing.components == 1 ? "needs" : "need", pairing.components + 2);
}

absl::Status CheckRanks(const ViewGroup& group, const FitOptions& options) {
  const Pairing& pairing = group.pairing;
  if (pairing.plain()) return absl::OkStatus();
  // A view's components beyond all of its partners' together would follow nothing.
  const bool all_pairs_needed = !UsesPddLoop(options.solver) || options.init == Init::kMvlsa;
  const auto suffices = [&](int components) {
    bool any_whole = false;
    for (int i = 0; i < pairing.size(); ++i) {
      int partners = 0;
      for (int j = 0; j < pairing.size(); ++j)
        partners += pairing.Link(i, j) > 0 ? pairing.Rank(j) : 0;
      if (partners < std::min(components, pairing.Rank(i)) ||
          (all_pairs_needed && pairing.Rank(i) < components))
        return false;
      any_whole = any_whole || pairing.Rank(i) >= components;
    }
    return any_whole;
  };
  int most = options.components;
  while (most > 1 && !suffices(most)) --most;
  if (most < options.components) {
    const ViewInfo& narrowest =
        group
            .links[std::min_element(pairing.ranks.begin(), pairing.ranks.end()) -
                   pairing.ranks.begin()]
            ->info();
    return At(Label(narrowest.name, narrowest.source),
              TooNarrow(narrowest, options.components, most));
  }
  if (!all_pairs_needed) return absl::OkStatus();
  return BadInput("{} cannot weigh links or use samples that some views lack. Leave it out",
                  UsesPddLoop(options.solver) ? "‹--init mvlsa›"
                                              : "‹--solver " + SolverName(options.solver) + "›");
}

absl::Status CheckRunsOnCluster(const FitOptions& options) {
  std::string what;
  if (!options.custom_penalties.empty()) what = "a custom penalty";

  if (options.init == Init::kMvlsa) what = "‹--init mvlsa›";
  if (!UsesPddLoop(options.solver)) what = "‹--solver› " + SolverName(options.solver);
  return what.empty()
             ? absl::OkStatus()
             : BadInput("{} is embedded only. Leave it out, or fit without ‹--coordinator›", what);
}

}  // namespace sumcor
