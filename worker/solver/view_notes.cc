#include "worker/solver/view_notes.h"

#include <algorithm>
#include <cctype>
#include <map>
#include <set>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "core/base/tuning.h"
#include "core/data/missing_values.h"
#include "core/data/view.h"

namespace sumcor {

void NoteConstantColumns(const Columns& columns, const ViewModel& model, Warnings& notes) {
  constexpr std::size_t kShown = 5;
  const std::int64_t count = model.features - columns.size() - std::ssize(columns.duplicates);
  if (count == 0 || model.text) return;
  std::vector<bool> varies(model.features);
  for (const std::int32_t c : columns.source) varies[c] = true;
  for (const Duplicate& duplicate : columns.duplicates) varies[duplicate.source] = true;
  std::vector<std::string> names;
  for (std::int64_t c = 0; c < model.features && names.size() < kShown; ++c) {
    if (!varies[c])
      names.push_back(model.feature_names.empty() ? std::to_string(c + 1)
                                                  : Quote(model.feature_names[c]));
  }
  Warn(notes, code::kLeftOutColumns, "left out {} of {}{}, with zero weight: {}{}",
       Count(count, "constant column"), model.features,
       model.covariates.means.empty() ? "" : ", or ones that the covariates explain",
       Join(names, ", "), count > std::ssize(names) ? " and others" : "");
}

// Words lose their case and their punctuation, so labels such as A+ and A- become one.
void NoteMergedLabels(const Text& text, Warnings& notes) {
  constexpr std::size_t kMaxLabels = 100;
  constexpr std::size_t kLongestLabel = 40;
  std::set<std::string_view> labels;
  for (const std::string& line : text.lines) {
    labels.insert(Trim(line));
    if (line.size() > kLongestLabel || labels.size() > std::min(kMaxLabels, text.lines.size() / 2))
      return;
  }
  std::map<std::string, std::string_view> by_letters;
  for (const std::string_view label : labels) {
    std::string letters = AsciiLower(label);
    std::erase_if(letters, [](unsigned char c) { return std::ispunct(c) != 0; });
    const auto [other, is_new] = by_letters.emplace(letters, label);
    if (is_new) continue;
    return Warn(notes, code::kDoubtfulData,
                "it was read as sentences, in which {} and {} are the same words. If they are "
                "categories, give ‹--format table›",
                Quote(other->second), Quote(label));
  }
}

void HandleRareFeatures(const ViewModel& model, View& view, Warnings& notes) {
  if (model.text || model.reading.gaps_limited) return;
  const ColumnGaps gaps(view);
  std::vector<std::int32_t> useless;
  std::vector<std::int32_t> doubtful;
  for (const std::int32_t c : gaps.Above(tuning::kMostlyMissing)) {
    const std::int64_t measured = gaps.rows - gaps.counts[c];
    if (measured > 0) (measured < tuning::kFewestMeasured ? useless : doubtful).push_back(c);
  }
  if (std::ssize(useless) == view.cols()) useless.swap(doubtful);
  if (!useless.empty()) {
    Silence(useless, view);
    Warn(notes, code::kLeftOutColumns,
         "gave no weight to {} measured in fewer than {} samples and missing in nearly all: {}. "
         "Set your own limit with ‹--max-missing›, where 1 keeps all",
         Count(std::ssize(useless), "feature"), tuning::kFewestMeasured,
         QuoteColumns(model.feature_names, useless));
  }
  if (doubtful.empty()) return;
  Warn(notes, code::kDoubtfulData,
       "{} missing in nearly all samples can take weight by chance: {}. Leave such out with "
       "‹--max-missing 0.5›",
       Count(std::ssize(doubtful), "feature"), QuoteColumns(model.feature_names, doubtful));
}

void NoteNarrowView(int components, ViewInfo& info) {
  const std::string surprise = fmt::format(
      ". It has {} that vary: look for repeated ones, or an extreme row that drowns the others",
      Count(info.varying_features, "column"));
  Warn(info.notes, code::kNarrowView,
       "its rank is {}, so its scores span only so many of the {} components{}", info.rank,
       components, HasSurprisingRank(info) ? surprise : "");
}

}  // namespace sumcor
