// Breaking lines into words, in any language.
#ifndef SUMCOR_CORE_TEXT_WORD_COUNTS_H_
#define SUMCOR_CORE_TEXT_WORD_COUNTS_H_

#include <cstdint>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "sumcor/view.h"

namespace sumcor {

struct WordCounts {
  struct Entry {
    std::int32_t word;
    std::int32_t count;
  };
  std::vector<std::string> words;
  std::vector<std::int64_t> line_starts = {0};
  std::vector<Entry> entries;              // Each word at most once in a line.
  std::int32_t first_subword = INT32_MAX;  // Among `words`.
};

// With case and compatibility forms folded (NFKC_Casefold).
std::string FoldedText(const std::string& text);

// Folds likewise, then breaks at ICU's word boundaries and at
// apostrophes. Stored models depend on these rules.
absl::StatusOr<WordCounts> CountWords(const Text& text);

}  // namespace sumcor

#endif  // SUMCOR_CORE_TEXT_WORD_COUNTS_H_
