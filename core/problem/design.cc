#include "core/problem/design.h"

#include <algorithm>
#include <optional>
#include <set>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "core/base/tuning.h"
#include "core/data/view.h"
#include "core/data/view_checks.h"
#include "core/problem/penalty_spec.h"

namespace sumcor {
namespace {

// −1 if no name is wanted.
absl::StatusOr<int> FindNamed(std::string_view option, const std::string& wanted,
                              const std::vector<std::string>& names) {
  const auto found = std::find(names.begin(), names.end(), wanted);
  if (wanted.empty()) return -1;
  if (found != names.end()) return static_cast<int>(found - names.begin());
  return BadInput("‹--{} {}› names no view. The views are {}", option, Quote(wanted),
                  QuoteSome(names));
}

// A name may hold a colon too.
std::optional<std::pair<int, int>> FindPair(std::string_view text,
                                            const std::vector<std::string>& views) {
  const auto index = [&](std::string_view name) {
    return static_cast<int>(std::find(views.begin(), views.end(), name) - views.begin());
  };
  for (std::size_t colon = text.find(':'); colon != std::string_view::npos;
       colon = text.find(':', colon + 1)) {
    const int a = index(text.substr(0, colon));
    const int b = index(text.substr(colon + 1));
    if (a != b && std::max(a, b) < std::ssize(views))
      return std::pair(std::min(a, b), std::max(a, b));
  }
  return std::nullopt;
}

absl::StatusOr<Links> LinksOf(const FitOptions& options, const Design& design) {
  const int count = static_cast<int>(design.views.size());
  Links links(count, std::vector<double>(count));
  for (int a = 0; a < count; ++a) {
    for (int b = 0; b < count; ++b) {
      const bool whole = design.outcome < 0 || a == design.outcome || b == design.outcome;
      links[a][b] = a == b ? 0 : whole ? 1 : tuning::kLinkBesideOutcome;
    }
  }
  std::set<std::pair<int, int>> seen;
  for (const std::string& link : options.links) {
    const std::size_t equals = link.rfind('=');
    const auto pair = FindPair(std::string_view(link).substr(0, equals), design.views);
    if (!pair || equals == std::string::npos) {
      return BadInput(
          "‹--link› is {}, but must join two different views, as in A:B=0.5. The views are {}",
          Quote(link), QuoteSome(design.views));
    }
    if (!seen.insert(*pair).second)
      return BadInput("‹--link› {} is the second for those views. Give it once", Quote(link));
    ASSIGN_OR_RETURN(links[pair->first][pair->second], ParseLinkWeight(link.substr(equals + 1)));
    links[pair->second][pair->first] = links[pair->first][pair->second];
  }
  return links;
}

absl::Status CheckJoined(const Design& design) {
  const Links& links = design.links;
  for (std::size_t i = 0; i < links.size(); ++i) {
    if (*std::max_element(links[i].begin(), links[i].end()) == 0)
      return BadInput("{} has no link to any other. Give it a ‹--link› above 0, or leave it out",
                      Label(design.views[i], ""));
  }
  std::vector<std::string> apart;
  for (const int view :
       Unreached(static_cast<int>(links.size()), [&](int a, int b) { return links[a][b] > 0; }))
    apart.push_back(design.views[view]);
  if (apart.empty()) return absl::OkStatus();
  return BadInput(
      "no chain of links joins {} to {}, so their components would have nothing in common. Add a "
      "‹--link›, or fit them apart",
      QuoteSome(apart), Quote(design.views[0]));
}

}  // namespace

absl::StatusOr<double> ParseLinkWeight(std::string_view text) {
  constexpr double kLargest = 1e3;

  const std::optional<double> weight = ParseNumber<double>(text);
  if (weight && (*weight == 0 || (*weight >= 1 / kLargest && *weight <= kLargest))) return *weight;
  return BadInput(
      "‹--link› has the weight {}, but needs 0, or a number from {} to {}, as in A:B=0.5",
      Quote(text), 1 / kLargest, kLargest);
}

absl::StatusOr<Design> DesignOf(const FitOptions& options, std::vector<std::string> names) {
  Design design;
  RETURN_IF_ERROR(CheckViewNames(names));
  ASSIGN_OR_RETURN(design.covariates, FindNamed("covariates", options.covariates, names));
  ASSIGN_OR_RETURN(design.groups, FindNamed("groups", options.groups, names));
  if (design.groups >= 0 && design.groups == design.covariates)
    return BadInput("‹--groups› and ‹--covariates› name one table. Give each its own");
  ASSIGN_OR_RETURN(design.split, FindNamed("split", options.split, names));
  if (design.split >= 0 && (design.split == design.groups || design.split == design.covariates))
    return BadInput(
        "‹--split› needs a table with a name of its own. Give it one, as in ‹NAME=FILE›");
  if (design.split >= 0 && options.repeats > 1)
    return BadInput("‹--split› gives one set of folds. Leave out ‹--repeats›");
  if (options.within_groups && design.groups < 0)
    return BadInput("‹--within-groups› needs each row's group. Give ‹--groups›");
  std::erase_if(names, [&](const std::string& name) {
    return name == options.covariates || name == options.groups || name == options.split;
  });
  RETURN_IF_ERROR(CheckViewNames(names));
  design.views = std::move(names);
  ASSIGN_OR_RETURN(design.outcome, FindNamed("outcome", options.outcome, design.views));
  RETURN_IF_ERROR(AssignToViews("normalize", options.normalize, design.views, "none").status());
  RETURN_IF_ERROR(AssignToViews("rank", options.ranks, design.views, "auto").status());
  if (design.outcome < 0 && options.links.empty()) return design;

  ASSIGN_OR_RETURN(design.links, LinksOf(options, design));
  RETURN_IF_ERROR(CheckJoined(design));
  const auto all_ones = [&](const std::vector<double>& row) {
    return std::count(row.begin(), row.end(), 1) + 1 == std::ssize(row);
  };
  if (std::all_of(design.links.begin(), design.links.end(), all_ones)) design.links.clear();
  return design;
}

std::string ValueFor(const std::vector<std::string>& values, const std::string& view,
                     std::string fallback) {
  for (const std::string& value : values) {
    if (NamesView({value}, view)) return value.substr(view.size() + 1);
    if (value.find('=') == std::string::npos) fallback = value;
  }
  return fallback;
}

bool NamesView(const std::vector<std::string>& values, const std::string& view) {
  return std::any_of(values.begin(), values.end(), [&](const std::string& value) {
    return value.rfind('=') == view.size() && value.starts_with(view);
  });
}

absl::StatusOr<std::vector<Normalization::Kind>> NormalizationsOf(const FitOptions& options,
                                                                  const RowInfos& views) {
  std::vector<std::string> names;
  for (const RowInfo* view : views) names.push_back(view->name);
  ASSIGN_OR_RETURN(const std::vector<std::string> given,
                   AssignToViews("normalize", options.normalize, names, "none"));
  std::vector<Normalization::Kind> kinds(views.size(), Normalization::kNone);
  for (std::size_t i = 0; i < views.size(); ++i) {
    const bool numbers =
        views[i]->kind != ViewKind::kText && views[i]->inspected.categories.empty();
    if (!NamesView(options.normalize, names[i]) && (!numbers || names[i] == options.outcome))
      continue;
    ASSIGN_OR_RETURN(kinds[i], ParseNormalization(given[i]));
    if (!numbers && kinds[i] != Normalization::kNone)
      return BadInput("{} holds text or categories, not counts. Leave it out of ‹--normalize›",
                      views[i]->Label());
  }
  return kinds;
}

}  // namespace sumcor
