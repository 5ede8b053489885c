#include "io/word_counts.h"

#include <algorithm>
#include <memory>
#include <memory_resource>
#include <string_view>

#include <absl/container/flat_hash_map.h>
#include <unicode/brkiter.h>
#include <unicode/normalizer2.h>
#include <unicode/unistr.h>

#include "core/status.h"
#include "core/string_util.h"

namespace sumcor {
namespace {

struct RunHash {
  std::size_t operator()(std::string_view run) const {
    return absl::Hash<absl::string_view>()({run.data(), run.size()});
  }
};

// No word spans a space, so ICU, which is slow, sees each distinct run between spaces only once.
class WordCounter {
 public:
  WordCounter(const icu::Normalizer2& folding, icu::BreakIterator& breaker)
      : folding_(folding), breaker_(breaker) {}

  void AddLine(std::string_view line) {
    const std::int64_t line_start = counts_.line_starts.back();
    while (!line.empty()) {
      const std::string_view run = line.substr(0, line.find(' '));
      line.remove_prefix(std::min(line.size(), run.size() + 1));
      auto known = runs_.find(run);
      if (known == runs_.end()) known = runs_.emplace(Keep(run), Break(run)).first;
      for (std::size_t i = known->second.first; i < known->second.second; ++i) {
        const std::int32_t word = run_words_[i];
        if (latest_entry_[word] < line_start) {
          latest_entry_[word] = std::ssize(counts_.entries);
          counts_.entries.push_back({word, 0});
        }
        ++counts_.entries[latest_entry_[word]].count;
      }
    }
    counts_.line_starts.push_back(std::ssize(counts_.entries));
  }

  WordCounts Take() { return std::move(counts_); }

 private:
  using Range = std::pair<std::size_t, std::size_t>;  // Of run_words_.

  // Keys that lie side by side are compared without a cache miss.
  std::string_view Keep(std::string_view run) {
    char* copy = static_cast<char*>(keys_.allocate(run.size() + 1, 1));
    return {copy, run.copy(copy, run.size())};
  }

  void AddWord(std::string word) {
    const auto [known, is_new] = word_numbers_.try_emplace(word, counts_.words.size());
    if (is_new) {
      counts_.words.push_back(std::move(word));
      latest_entry_.push_back(-1);
    }
    run_words_.push_back(known->second);
  }

  Range Break(std::string_view run) {
    const std::size_t first = run_words_.size();
    // Unicode's rules leave nothing to decide for ASCII letters, and punctuation after them.
    const std::string_view word = run.substr(0, run.find_last_not_of(",.:;!?") + 1);
    if (std::all_of(word.begin(), word.end(),
                    [](char c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; })) {
      if (!word.empty()) AddWord(AsciiLower(word));
    } else {
      BreakByUnicode(run);
    }
    return {first, run_words_.size()};
  }

  void BreakByUnicode(std::string_view run) {
    UErrorCode error = U_ZERO_ERROR;
    icu::UnicodeString folded = folding_.normalize(
        icu::UnicodeString::fromUTF8({run.data(), static_cast<std::int32_t>(run.size())}), error);
    if (U_FAILURE(error) != 0) throw std::bad_alloc();
    // "l'homme" and "l’homme" both hold the word "homme".
    for (std::int32_t i = 0; i < folded.length(); ++i) {
      if (folded[i] == u'\'' || folded[i] == u'\u2019' || folded[i] == u'\u2018')
        folded.setCharAt(i, u' ');
    }
    breaker_.setText(folded);
    for (std::int32_t start = breaker_.first(), end = 0;
         (end = breaker_.next()) != icu::BreakIterator::DONE; start = end) {
      if (breaker_.getRuleStatus() < UBRK_WORD_NONE_LIMIT) continue;
      std::string word;
      folded.tempSubStringBetween(start, end).toUTF8String(word);
      AddWord(std::move(word));
    }
  }

  const icu::Normalizer2& folding_;
  icu::BreakIterator& breaker_;
  std::pmr::monotonic_buffer_resource keys_;
  absl::flat_hash_map<std::string_view, Range, RunHash> runs_;
  std::vector<std::int32_t> run_words_;
  absl::flat_hash_map<std::string, std::int32_t> word_numbers_;
  std::vector<std::int64_t> latest_entry_;  // For each word.
  WordCounts counts_;
};

}  // namespace

absl::StatusOr<WordCounts> CountWords(const Text& text) {
  UErrorCode error = U_ZERO_ERROR;
  const icu::Normalizer2* folding = icu::Normalizer2::getNFKCCasefoldInstance(error);
  const std::unique_ptr<icu::BreakIterator> breaker(
      icu::BreakIterator::createWordInstance(icu::Locale::getRoot(), error));
  if (U_FAILURE(error) != 0) {
    return absl::InternalError(fmt::format("ICU cannot break words: {}", u_errorName(error)));
  }
  WordCounter counter(*folding, *breaker);
  for (const std::string& line : text.lines) counter.AddLine(line);
  return counter.Take();
}

}  // namespace sumcor
