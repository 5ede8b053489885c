// Matching on a part of each ID.
#ifndef SUMCOR_CORE_MATCHING_ID_PATTERN_H_
#define SUMCOR_CORE_MATCHING_ID_PATTERN_H_

#include <string>
#include <vector>

#include <absl/status/status.h>

#include "sumcor/view.h"

namespace sumcor {

absl::Status CheckIdPattern(const std::string& pattern);
// Each ID becomes what the pattern's first group, or else the whole pattern, matches in it. One
// that does not match stays whole.
absl::Status ApplyIdPattern(const std::string& pattern, View& view);

struct IdPart {
  std::string pattern;
  std::string prefix;  // If the pattern only strips that.
};
// The ways in which a part of `ids` would give most of `others`.
std::vector<IdPart> PartsThatMatch(const std::vector<std::string>& ids,
                                   const std::vector<std::string>& others);

}  // namespace sumcor

#endif  // SUMCOR_CORE_MATCHING_ID_PATTERN_H_
