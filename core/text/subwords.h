// Character n-grams, which tell that two forms of a word belong together.
#ifndef SUMCOR_CORE_TEXT_SUBWORDS_H_
#define SUMCOR_CORE_TEXT_SUBWORDS_H_

#include "core/text/word_counts.h"

namespace sumcor {

// No word starts with this.
inline constexpr char kSubwordMark = '#';

// Adds each word's runs of 3 and 4 characters, with < and > for its ends, as more words: "#<th".
// Where a character is a whole syllable, the runs have 1 and 2. Stored models depend on these
// rules.
void AddSubwords(WordCounts& counts);

}  // namespace sumcor

#endif  // SUMCOR_CORE_TEXT_SUBWORDS_H_
