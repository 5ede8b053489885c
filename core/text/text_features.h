// Lines of text as rows of word weights.
#ifndef SUMCOR_CORE_TEXT_TEXT_FEATURES_H_
#define SUMCOR_CORE_TEXT_TEXT_FEATURES_H_

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include <absl/status/statusor.h>

#include "sumcor/options.h"
#include "sumcor/view.h"

namespace sumcor {

// How lines of text become features. The vocabulary is the view's feature names.
struct TextModel {
  int hash_bits = 0;
  TextWeighting weighting = TextWeighting::kTfIdf;
  std::vector<double> idf;  // One for each feature; 0 marks one that training left out.
  bool subwords = false;
};

struct TextFeatures {
  TextModel model;
  std::vector<std::string> vocabulary;  // Most common first; empty when words are hashed.
  SparseMatrix matrix;
};

absl::StatusOr<TextFeatures> LearnTextFeatures(const Text& text, const FitOptions& options);

// Finds a word's feature. It borrows the vocabulary.
class WordIndex {
 public:
  WordIndex() = default;
  WordIndex(const std::vector<std::string>& vocabulary);  // NOLINT(google-explicit-constructor)

  // −1 for an unknown word.
  std::int32_t Find(std::string_view word) const;

 private:
  struct Table;
  std::shared_ptr<const Table> table_;
};

// Words that training did not keep are ignored.
absl::StatusOr<SparseMatrix> ApplyTextFeatures(const Text& text, const TextModel& model,
                                               const WordIndex& vocabulary);

}  // namespace sumcor

#endif  // SUMCOR_CORE_TEXT_TEXT_FEATURES_H_
