#include "core/text/subwords.h"

#include <algorithm>
#include <string_view>

#include <absl/container/flat_hash_map.h>
#include <unicode/utf8.h>

namespace sumcor {
namespace {

// Kana, Han and Hangul syllables.
bool StartsWithSyllable(const std::string& word) {
  UChar32 first = 0;
  U8_GET_UNSAFE(word.data(), 0, first);
  return (first >= 0x3040 && first <= 0x9FFF) || (first >= 0xAC00 && first <= 0xD7A3) ||
         (first >= 0x20000 && first <= 0x3FFFF);
}

std::vector<std::string> SubwordsOf(const std::string& word) {
  const bool syllables = StartsWithSyllable(word);
  const std::string text = syllables ? word : '<' + word + '>';
  std::vector<std::size_t> starts;
  for (std::size_t at = 0; at <= text.size(); ++at) {
    if (!U8_IS_TRAIL(text[at])) starts.push_back(at);
  }
  std::vector<std::string> subwords;
  const std::size_t shortest = syllables ? 1 : 3;
  for (const std::size_t length : {shortest, shortest + 1}) {
    for (std::size_t first = 0; first + length < starts.size(); ++first)
      subwords.emplace_back(1, kSubwordMark)
          .append(text, starts[first], starts[first + length] - starts[first]);
  }
  return subwords;
}

}  // namespace

void AddSubwords(WordCounts& counts) {
  absl::flat_hash_map<std::string, std::int32_t> numbers;
  std::vector<std::int32_t> parts;
  std::vector<std::size_t> first_parts = {0};
  for (std::size_t word = 0, words = counts.words.size(); word < words; ++word) {
    for (std::string& subword : SubwordsOf(counts.words[word])) {
      const auto [known, is_new] = numbers.try_emplace(subword, counts.words.size());
      if (is_new) counts.words.push_back(std::move(subword));
      parts.push_back(known->second);
    }
    first_parts.push_back(parts.size());
  }
  std::vector<WordCounts::Entry> entries;
  std::vector<std::int64_t> latest_entry(counts.words.size(), -1);
  std::int64_t at = 0;
  for (std::size_t line = 1; line < counts.line_starts.size(); ++line) {
    for (const std::int64_t line_start = std::ssize(entries); at < counts.line_starts[line]; ++at) {
      const auto [word, count] = entries.emplace_back(counts.entries[at]);
      for (std::size_t p = first_parts[word]; p < first_parts[word + 1]; ++p) {
        if (latest_entry[parts[p]] < line_start) {
          latest_entry[parts[p]] = std::ssize(entries);
          entries.push_back({parts[p], 0});
        }
        entries[latest_entry[parts[p]]].count += count;
      }
    }
    counts.line_starts[line] = std::ssize(entries);
  }
  counts.first_subword = static_cast<std::int32_t>(first_parts.size() - 1);
  counts.entries = std::move(entries);
}

}  // namespace sumcor
