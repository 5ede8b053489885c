#include "core/problem/penalty_spec.h"

#include <algorithm>
#include <optional>
#include <set>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"

namespace sumcor {
namespace {

constexpr double kStrongest = 1e15;

// Splits at each "+" that is not the sign of an exponent.
std::vector<std::string_view> SplitTerms(std::string_view spec) {
  std::vector<std::string_view> terms;
  std::size_t start = 0;
  for (std::size_t i = 0; i <= spec.size(); ++i) {
    if (i < spec.size() && spec[i] != '+') continue;
    const bool exponent = i > 0 && i + 1 < spec.size() && (spec[i - 1] | 0x20) == 'e' &&
                          spec[i + 1] >= '0' && spec[i + 1] <= '9';
    if (exponent) continue;
    terms.push_back(Trim(spec.substr(start, i - start)));
    start = i + 1;
  }
  return terms;
}

}  // namespace

absl::StatusOr<Penalty> ParsePenalty(std::string_view spec) {
  Penalty penalty;
  penalty.automatic = spec == "auto";
  if (spec == "auto" || spec == "none") return penalty;
  std::set<std::string_view> seen;
  for (const std::string_view text : SplitTerms(spec)) {
    if (text == "nonneg" || text == "merged") {
      (text == "nonneg" ? penalty.nonneg : penalty.merged) = true;
      continue;
    }
    const std::string_view name = text.substr(0, text.find(':'));
    const auto* term = std::find_if(kPenaltyTerms.begin(), kPenaltyTerms.end(),
                                    [&](const PenaltyTerm& known) { return known.name == name; });
    if (term == kPenaltyTerms.end()) {
      return BadInput(
          "penalty {}: unknown term {}. Use auto, none, or ridge:λ, l1:λ, l21:λ, smooth:λ and "
          "nonneg joined by +",
          Quote(spec), Quote(text));
    }
    if (!seen.insert(name).second) {
      return BadInput("penalty {}: {} appears twice. Give it once", Quote(spec), name);
    }
    if (text.substr(name.size()) == ":cv") {
      penalty.tuned |= term->bit;
      continue;
    }
    const auto strength = ParseNumber<double>(text.substr(std::min(text.size(), name.size() + 1)));
    if (!strength || !(*strength >= 0 && *strength <= kStrongest)) {
      return BadInput("penalty {}: {} needs a strength from 0 to {:g} or cv, as in {}:0.1",
                      Quote(spec), name, kStrongest, name);
    }
    penalty.*term->strength = *strength;
  }
  if (!penalty.merged || penalty.mergeable()) return penalty;
  return BadInput("penalty {}: smooth and nonneg tell repeated columns apart. Leave out merged",
                  Quote(spec));
}

absl::StatusOr<std::vector<std::string>> AssignToViews(std::string_view option,
                                                       const std::vector<std::string>& values,
                                                       const std::vector<std::string>& views,
                                                       const std::string& fallback) {
  // The last slot is for views that no value names.
  std::vector<std::optional<std::string>> given(views.size() + 1);
  for (const std::string& value : values) {
    const std::size_t equals = value.rfind('=');
    std::size_t slot = views.size();
    if (equals != std::string::npos) {
      slot = std::find(views.begin(), views.end(), value.substr(0, equals)) - views.begin();
      if (slot == views.size())
        return BadInput("‹--{} {}› names no view. The views are {}", option, Quote(value),
                        QuoteSome(views));
    }
    if (given[slot]) {
      return BadInput(
          "‹--{} {}› is the second for {}. {}", option, Quote(value),
          slot < views.size() ? "that view" : "all views",
          option == "penalty" ? "Join terms with +, as in l1:0.1+ridge:1" : "Give it once");
    }
    given[slot] = value.substr(equals + 1);
  }
  std::vector<std::string> assigned(views.size());
  for (std::size_t i = 0; i < views.size(); ++i)
    assigned[i] = given[i].value_or(given.back().value_or(fallback));
  return assigned;
}

absl::StatusOr<std::vector<Penalty>> AssignPenalties(const std::vector<std::string>& specs,
                                                     const std::vector<std::string>& views) {
  ASSIGN_OR_RETURN(const std::vector<std::string> assigned,
                   AssignToViews("penalty", specs, views, "auto"));
  std::vector<Penalty> penalties;
  for (const std::string& spec : assigned) {
    ASSIGN_OR_RETURN(penalties.emplace_back(), ParsePenalty(spec));
  }
  return penalties;
}

}  // namespace sumcor
