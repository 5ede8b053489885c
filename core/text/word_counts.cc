#include "core/text/word_counts.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <memory>
#include <string_view>
#include <utility>

#include <absl/container/flat_hash_map.h>
#include <fmt/format.h>
#include <unicode/brkiter.h>
#include <unicode/normalizer2.h>
#include <unicode/unistr.h>

#include "core/base/strings.h"

namespace sumcor {
namespace {

using RunKey = std::pair<std::uint64_t, std::uint64_t>;

struct RunHash {
  std::size_t operator()(const RunKey& key) const { return key.first; }
};

// Ordering a run of combining marks takes time in the square of its length. No script needs more
// than Unicode's stream-safe 30, so far longer ones are cut.
icu::UnicodeString Folded(const icu::Normalizer2& folding, std::string_view utf8) {
  constexpr std::int32_t kLongestRun = 256;
  const icu::UnicodeString text =
      icu::UnicodeString::fromUTF8({utf8.data(), static_cast<std::int32_t>(utf8.size())});
  UErrorCode error = U_ZERO_ERROR;
  icu::UnicodeString folded;
  std::int32_t start = 0;
  for (std::int32_t at = 0, run = 0; text.length() > kLongestRun && at < text.length();
       at = text.moveIndex32(at, 1)) {
    run = folding.hasBoundaryBefore(text.char32At(at)) != 0 ? 0 : run + 1;
    if (run == 0 || run % kLongestRun != 0) continue;
    folded += folding.normalize(text.tempSubStringBetween(std::exchange(start, at), at), error);
  }
  folded += folding.normalize(text.tempSubString(start), error);
  if (U_FAILURE(error) != 0) throw std::bad_alloc();
  return folded;
}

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
      const Words words = WordsOf(run);
      for (std::int64_t i = 0; i < words.count; ++i) {
        const std::int32_t word =
            words.count == 1 ? static_cast<std::int32_t>(words.first) : run_words_[words.first + i];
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
  struct Words {
    std::int64_t first;  // The word, if there is just one; otherwise a place in run_words_.
    std::int64_t count;
  };

  // A run is known by its 128-bit hash, which saves fetching its text from elsewhere to compare.
  Words WordsOf(std::string_view run) {
    const XXH128_hash_t hash = XXH3_128bits(run.data(), run.size());
    const auto [known, is_new] = runs_.try_emplace(RunKey{hash.low64, hash.high64});
    if (is_new) known->second = Break(run);
    return known->second;
  }

  void AddWord(std::string word) {
    const auto [known, is_new] = word_numbers_.try_emplace(word, counts_.words.size());
    if (is_new) {
      counts_.words.push_back(std::move(word));
      latest_entry_.push_back(-1);
    }
    run_words_.push_back(known->second);
  }

  Words Break(std::string_view run) {
    const std::size_t first = run_words_.size();
    // Unicode's rules leave nothing to decide for ASCII letters, and punctuation after them.
    const std::string_view word = run.substr(0, run.find_last_not_of(",.:;!?") + 1);
    if (std::all_of(word.begin(), word.end(),
                    [](char c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; })) {
      if (!word.empty()) AddWord(AsciiLower(word));
    } else {
      BreakByUnicode(run);
    }
    const auto count = static_cast<std::int64_t>(run_words_.size() - first);
    if (count != 1) return {static_cast<std::int64_t>(first), count};
    const std::int32_t only = run_words_.back();
    run_words_.pop_back();
    return {only, 1};
  }

  void BreakByUnicode(std::string_view run) {
    icu::UnicodeString folded = Folded(folding_, run);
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
  absl::flat_hash_map<RunKey, Words, RunHash> runs_;
  std::vector<std::int32_t> run_words_;
  absl::flat_hash_map<std::string, std::int32_t> word_numbers_;
  std::vector<std::int64_t> latest_entry_;  // For each word.
  WordCounts counts_;
};

}  // namespace

std::string FoldedText(const std::string& text) {
  UErrorCode error = U_ZERO_ERROR;
  const icu::Normalizer2* folding = icu::Normalizer2::getNFKCCasefoldInstance(error);
  if (U_FAILURE(error) != 0) return AsciiLower(text);
  std::string folded;
  return Folded(*folding, text).toUTF8String(folded);
}

absl::StatusOr<WordCounts> CountWords(const Text& text) {
  UErrorCode error = U_ZERO_ERROR;
  const icu::Normalizer2* folding = icu::Normalizer2::getNFKCCasefoldInstance(error);
  // Making one takes longer than scoring a sentence.
  thread_local std::unique_ptr<icu::BreakIterator> breaker;
  if (!breaker)
    breaker.reset(icu::BreakIterator::createWordInstance(icu::Locale::getRoot(), error));
  if (U_FAILURE(error) != 0) {
    return absl::InternalError(fmt::format("ICU cannot break words: {}", u_errorName(error)));
  }
  WordCounter counter(*folding, *breaker);
  for (const std::string& line : text.lines) counter.AddLine(line);
  return counter.Take();
}

}  // namespace sumcor
