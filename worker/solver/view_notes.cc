#include "worker/solver/view_notes.h"

#include <algorithm>
#include <cctype>
#include <map>
#include <set>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"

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

void NoteNarrowView(int components, ViewInfo& info) {
  const std::string surprise = fmt::format(
      ". It has {} that vary: look for repeated ones, or an extreme row that drowns the others",
      Count(info.varying_features, "column"));
  Warn(info.notes, code::kNarrowView,
       "its rank is {}, so its scores span only so many of the {} components{}", info.rank,
       components, HasSurprisingRank(info) ? surprise : "");
}

}  // namespace sumcor
