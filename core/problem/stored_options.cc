#include "core/problem/stored_options.h"

#include <algorithm>

#include "core/base/strings.h"

namespace sumcor {

absl::StatusOr<FitOptions> ParseStoredOptions(OptionList list) {
  list.insert(list.begin(), {"plan-version", "2"});
  return ParseOptions(list);
}

OptionList EarlierDefaults(int plan_version) {
  constexpr std::string_view kUpToVersion2 =
      "components=2 scale=std no-center=false absent=drop holdout=0 folds=5 permutations=0 "
      "bootstrap=0 solver=pdd init=auto max-iterations=2000 seed=0 threads=0 rho-factor=0.9 "
      "eta=100 epsilon=0.0001 subwords=false hash-bits=0 text-weighting=tfidf min-lines=1 "
      "ordered=false predictor=components within-groups=false repeats=0 axes=canonical";
  OptionList list;
  for (const std::string_view word : Words(plan_version <= 2 ? kUpToVersion2 : ""))
    list.emplace_back(Split(word, '=')[0], Split(word, '=')[1]);
  return list;
}

OptionList ChangedOptions(const FitOptions& options) {
  const OptionList defaults = EarlierDefaults(2);
  OptionList list = ListOptions(options);
  std::erase_if(list, [&](const auto& option) {
    // Without an outcome, it changes neither the solve nor the name of a round.
    if (option.first == "predictor" && options.outcome.empty()) return true;
    // An earlier plan knows no automatic scale but the standard one.
    if (options.plan_version <= 2 && option.first == "scale" && option.second == "auto")
      return true;
    return option.first == "plan-version"
               ? options.plan_version <= 2
               : std::count(defaults.begin(), defaults.end(), option) > 0;
  });
  return list;
}

}  // namespace sumcor
