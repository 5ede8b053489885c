// How views were read, and how their rows match.
#ifndef SUMCOR_INSPECTION_H_
#define SUMCOR_INSPECTION_H_

#include <cstdint>
#include <string>
#include <vector>

#include <absl/status/status.h>

#include "sumcor/view.h"
#include "sumcor/warnings.h"

namespace sumcor {

struct InspectedView {
  std::string name;
  std::string source;
  std::string format;
  std::string kind;    // "dense", "sparse" or "text"
  std::string layout;  // Of a table, in words.
  std::int64_t rows = 0;
  std::int64_t features = 0;  // 0 for text, whose words only a fit counts.
  std::int64_t missing_cells = 0;
  std::string ids;         // Where its row IDs were, in words. Empty if it has none.
  std::string matched_by;  // "id" or "position". Empty if the rows were not matched.
  std::vector<std::string> first_ids;
  std::vector<std::string> first_features;
  std::vector<Category> categories;
};

struct Inspection {
  std::vector<InspectedView> views;
  std::int64_t rows = 0;  // The samples that a fit would use.
  Warnings warnings;
  std::string problem;        // Why the rows cannot be matched, if they cannot.
  absl::Status refusal = {};  // The same, as a fit in this process would give it.
};

}  // namespace sumcor

#endif  // SUMCOR_INSPECTION_H_
