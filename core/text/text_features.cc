#include "core/text/text_features.h"

#include <xxhash.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <span>

#include <absl/container/flat_hash_map.h>

#include "core/base/buffer.h"
#include "core/base/status.h"
#include "core/data/normalization.h"
#include "core/text/subwords.h"
#include "core/text/word_counts.h"

namespace sumcor {
namespace {

// Where a word goes.
struct Slot {
  std::int32_t feature = -1;  // −1: nowhere.
  float sign = 1;
};

// Signed feature hashing (Weinberger et al. 2009), which keeps inner products on average.
Slot Hashed(const std::string& word, int bits) {
  const std::uint64_t hash = XXH64(word.data(), word.size(), 0);
  return {static_cast<std::int32_t>(hash & ((1U << bits) - 1)), (hash >> 63) != 0 ? -1.0F : 1.0F};
}

absl::StatusOr<WordCounts> CountTerms(const Text& text, bool subwords) {
  ASSIGN_OR_RETURN(WordCounts counts, CountWords(text));
  if (subwords) AddSubwords(counts);
  return counts;
}

// The factors that give a line's words, and its subwords, the same length.
std::array<double, 2> Balance(const WordCounts& counts, const std::vector<Slot>& slots,
                              const TextModel& model, std::size_t line) {
  std::array<double, 2> squares = {1e-300, 1e-300};
  for (std::int64_t at = counts.line_starts[line]; at < counts.line_starts[line + 1]; ++at) {
    const auto [word, count] = counts.entries[at];
    if (slots[word].feature >= 0)
      squares[word < counts.first_subword ? 0 : 1] +=
          std::pow(SublinearFrequency(count) * model.idf[slots[word].feature], 2);
  }
  return {1 / std::sqrt(squares[0]), 1 / std::sqrt(squares[1])};
}

SparseMatrix Weigh(const WordCounts& counts, const std::vector<Slot>& slots,
                   const TextModel& model) {
  const bool tfidf = model.weighting == TextWeighting::kTfIdf;
  const Buffer<std::int64_t> starts(counts.line_starts.size());
  const Buffer<std::int32_t> columns(counts.entries.size());
  const Buffer<double> values(counts.entries.size());
  // Hashed words may share a feature. The first of them then stands for all.
  std::vector<std::int32_t> leaders(slots.size());
  absl::flat_hash_map<std::int32_t, std::int32_t> first_words;
  for (std::int32_t word = 0; word < std::ssize(slots); ++word)
    leaders[word] = model.hash_bits > 0
                        ? first_words.try_emplace(slots[word].feature, word).first->second
                        : word;
  const Buffer<std::int64_t> latest_ends(slots.size());  // One past each leader's latest entry.
  std::int64_t size = 0;
  for (std::size_t line = 0; line + 1 < starts.size(); ++line) {
    const auto factors =
        model.subwords && tfidf ? Balance(counts, slots, model, line) : std::array{1.0, 1.0};
    for (std::int64_t at = counts.line_starts[line]; at < counts.line_starts[line + 1]; ++at) {
      const auto [word, count] = counts.entries[at];
      const auto [feature, sign] = slots[word];
      if (feature < 0 || model.idf[feature] == 0) continue;
      std::int64_t& latest_end = latest_ends[leaders[word]];
      if (latest_end <= starts[line]) {
        columns[size] = feature;
        latest_end = ++size;
      }
      const double frequency = tfidf ? SublinearFrequency(count) : count;
      values[latest_end - 1] +=
          sign * frequency * model.idf[feature] * factors[word < counts.first_subword ? 0 : 1];
    }
    starts[line + 1] = size;
    const std::span<double> row(values.data() + starts[line], values.data() + size);
    const double squared = std::inner_product(row.begin(), row.end(), row.begin(), 0.0);
    if (!tfidf || squared == 0) continue;
    const double factor = 1 / std::sqrt(squared);
    for (double& value : row) value *= factor;
  }
  return {std::ssize(starts) - 1, std::ssize(model.idf), starts.Share(), columns.Share(size),
          values.Share(size)};
}

}  // namespace

absl::StatusOr<TextFeatures> LearnTextFeatures(const Text& text, const FitOptions& options) {
  ASSIGN_OR_RETURN(const WordCounts counts, CountTerms(text, options.subwords));
  std::vector<std::int64_t> lines_with(counts.words.size());
  for (const WordCounts::Entry& entry : counts.entries) ++lines_with[entry.word];
  std::vector<std::int32_t> kept;
  for (std::int32_t word = 0; word < std::ssize(counts.words); ++word) {
    // A subword of one line could only repeat its word.
    if (lines_with[word] >= std::max(options.min_lines, word < counts.first_subword ? 1 : 2))
      kept.push_back(word);
  }
  if (kept.empty()) {
    return BadInput("no word is found in {} or more lines. Check the file, or lower ‹--min-lines›",
                    options.min_lines);
  }
  // An order that does not depend on the order of the lines.
  std::sort(kept.begin(), kept.end(), [&](std::int32_t a, std::int32_t b) {
    return lines_with[a] != lines_with[b] ? lines_with[a] > lines_with[b]
                                          : counts.words[a] < counts.words[b];
  });

  TextFeatures features{{options.hash_bits, options.text_weighting, {}, options.subwords}, {}, {}};
  std::vector<double>& idf = features.model.idf;
  idf.resize(options.hash_bits > 0 ? std::size_t{1} << options.hash_bits : kept.size());
  std::vector<Slot> slots(counts.words.size());
  for (const std::int32_t word : kept) {
    if (options.hash_bits > 0) {
      slots[word] = Hashed(counts.words[word], options.hash_bits);
    } else {
      slots[word].feature = static_cast<std::int32_t>(features.vocabulary.size());
      features.vocabulary.push_back(counts.words[word]);
    }
    idf[slots[word].feature] += static_cast<double>(lines_with[word]);
  }
  const auto lines = static_cast<double>(text.lines.size());
  for (double& value : idf) {
    if (value == 0) continue;
    const bool tfidf = options.text_weighting == TextWeighting::kTfIdf;
    value = tfidf ? InverseFrequency(value, lines) : 1;
  }
  // New text cannot tell a rare word from the kept one that shares its slot, so neither may this.
  for (std::size_t word = 0; options.hash_bits > 0 && word < slots.size(); ++word) {
    slots[word] = Hashed(counts.words[word], options.hash_bits);
  }
  features.matrix = Weigh(counts, slots, features.model);
  return features;
}

struct WordIndex::Table : absl::flat_hash_map<std::string_view, std::int32_t> {};

WordIndex::WordIndex(const std::vector<std::string>& vocabulary) {
  const auto table = std::make_shared<Table>();
  table->reserve(vocabulary.size());
  for (std::int32_t i = 0; i < std::ssize(vocabulary); ++i) table->emplace(vocabulary[i], i);
  table_ = table;
}

std::int32_t WordIndex::Find(std::string_view word) const {
  if (!table_) return -1;
  const auto found = table_->find(word);
  return found == table_->end() ? -1 : found->second;
}

absl::StatusOr<SparseMatrix> ApplyTextFeatures(const Text& text, const TextModel& model,
                                               const WordIndex& vocabulary) {
  ASSIGN_OR_RETURN(const WordCounts counts, CountTerms(text, model.subwords));
  std::vector<Slot> slots;
  slots.reserve(counts.words.size());
  for (const std::string& word : counts.words)
    slots.push_back(model.hash_bits > 0 ? Hashed(word, model.hash_bits)
                                        : Slot{vocabulary.Find(word)});
  return Weigh(counts, slots, model);
}

}  // namespace sumcor
