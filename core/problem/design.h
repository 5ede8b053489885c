// The part that each view plays in a study, from the options that name views.
#ifndef SUMCOR_CORE_PROBLEM_DESIGN_H_
#define SUMCOR_CORE_PROBLEM_DESIGN_H_

#include <string>
#include <string_view>
#include <vector>

#include <absl/status/statusor.h>

#include "core/data/normalization.h"
#include "core/matching/pairing.h"
#include "core/matching/row_info.h"
#include "sumcor/options.h"

namespace sumcor {

struct Design {
  int groups = -1;                 // Among the names that were given, or −1.
  int covariates = -1;             // Likewise.
  int split = -1;                  // Likewise.
  std::vector<std::string> views;  // The others.
  int outcome = -1;                // Among `views`, or −1.
  Links links;
};

absl::StatusOr<Design> DesignOf(const FitOptions& options, std::vector<std::string> names);

absl::StatusOr<double> ParseLinkWeight(std::string_view text);

// One for each of `views`. A kind that names no view passes over text, categories and the outcome.
absl::StatusOr<std::vector<Normalization::Kind>> NormalizationsOf(const FitOptions& options,
                                                                  const RowInfos& views);

// Of a list of "VALUE" and "NAME=VALUE": the value for this view alone, or else that for all, or
// else `fallback`.
std::string ValueFor(const std::vector<std::string>& values, const std::string& view,
                     std::string fallback);

// Whether one of them is for this view alone.
bool NamesView(const std::vector<std::string>& values, const std::string& view);

}  // namespace sumcor

#endif  // SUMCOR_CORE_PROBLEM_DESIGN_H_
