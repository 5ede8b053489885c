// Finding, for each row of one view, the nearest rows of another.
#ifndef SUMCOR_SEARCH_H_
#define SUMCOR_SEARCH_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include <absl/status/statusor.h>

#include "sumcor/warnings.h"

namespace sumcor {

// kCsls (Conneau et al., 2018) is by cosine, but handicaps a row that is near to many queries.
enum class Distance { kCosine, kEuclidean, kCsls };

// "cosine", "euclidean" or "csls".
absl::StatusOr<Distance> ParseDistance(std::string_view name);

struct SearchOptions {
  int top = 5;
  Distance distance = Distance::kCosine;
};

// `top` matches for each query in turn, nearest first.
struct Matches {
  std::int64_t top = 0;  // As asked for, or the number of rows if that is less.
  // From 0. Where there is no match, as for a line with no known word, −1 and NaN.
  std::vector<std::int64_t> rows;
  std::vector<double> distances;
  Warnings warnings;
};

}  // namespace sumcor

#endif  // SUMCOR_SEARCH_H_
