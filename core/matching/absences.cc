#include "core/matching/absences.h"

#include <algorithm>
#include <array>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"

namespace sumcor {
namespace {

enum Fate { kUsed, kIncomplete, kNotInAll, kUsedInPart, kAlone, kNoCovariates, kFates };

// Sets `has` to the views in which the sample is to be used.
Fate FateOf(const RowInfos& views, const SampleRule& rule, const Alignment& alignment,
            std::int64_t sample, std::vector<bool>& has) {
  const std::size_t measured = views.size() - rule.tables;
  bool incomplete = false;
  for (std::size_t i = 0; i < views.size(); ++i) {
    const std::int64_t row = alignment.RowOf(i, sample);
    const auto among = [&](const RowList& rows) {
      return std::binary_search(rows.begin(), rows.end(), row);
    };
    const bool absent = row < 0 || among(views[i]->absent);
    const bool unwanted = among(views[i]->unwanted);
    has[i] = !absent && !unwanted;
    incomplete = incomplete || (unwanted && (!absent || rule.keep == SampleRule::kComplete));
  }
  if (std::count(has.begin() + measured, has.end(), false) > 0) {
    has.assign(has.size(), false);
    return kNoCovariates;
  }
  if (rule.keep == SampleRule::kComplete)
    return incomplete                                      ? kIncomplete
           : std::count(has.begin(), has.end(), false) > 0 ? kNotInAll
                                                           : kUsed;

  // With no partner, a row could only ask its view's scores to vanish there.
  bool used = false;
  for (std::size_t i = 0; i < measured; ++i) {
    bool paired = rule.keep == SampleRule::kAll;
    for (std::size_t j = 0; j < measured && !paired; ++j)
      paired = has[j] && LinkOf(rule.links, i, j) > 0;
    has[i] = has[i] && paired;
    used = used || has[i];
  }
  return !used ? kAlone : incomplete ? kUsedInPart : kUsed;
}

std::string Describe(Fate fate, const SampleRule& rule, const std::vector<std::string>& samples) {
  const std::string count = Count(std::ssize(samples), fate == kIncomplete ? "row" : "sample");
  const std::string names = QuoteSome(samples);
  const char* const verb = rule.keep == SampleRule::kAll ? "gave NaN to" : "left out";
  switch (fate) {
    case kIncomplete:
      return fmt::format("left out {} with missing values: {}", count, names);
    case kNotInAll:
      return fmt::format("left out {} with no value or a blank line in some view: {}{}", count,
                         names, kCureForAbsent);
    case kUsedInPart:
      return fmt::format("used {} only in the views where no cell is missing: {}", count, names);
    case kAlone:
      return fmt::format("{} {} that {}: {}", verb, count,
                         rule.keep == SampleRule::kAll ? "no view has" : "no two linked views have",
                         names);
    default:
      return fmt::format("{} {} whose {} missing: {}", verb, count, rule.held, names);
  }
}

}  // namespace

absl::Status SettleAbsences(const RowInfos& views, const SampleRule& rule, Alignment& alignment) {
  const auto has_gaps = [](const RowInfo* view) {
    return !view->absent.empty() || !view->unwanted.empty();
  };
  const auto lacks_ids = [](const RowList& rows) {
    return std::count(rows.begin(), rows.end(), -1) > 0;
  };
  if (std::none_of(views.begin(), views.end(), has_gaps) &&
      std::none_of(alignment.rows.begin(), alignment.rows.end(), lacks_ids))
    return absl::OkStatus();

  Presence present(views.size());
  RowList kept;
  std::array<std::vector<std::string>, kFates> listed;
  std::vector<bool> has(views.size());
  for (std::int64_t s = 0; s < alignment.samples; ++s) {
    const Fate fate = FateOf(views, rule, alignment, s, has);
    if (fate != kUsed)
      listed[fate].push_back(alignment.ids.empty() ? fmt::format("row {}", s + 1)
                                                   : alignment.ids[s]);
    if (fate != kUsed && fate != kUsedInPart && rule.keep != SampleRule::kAll) continue;
    kept.push_back(s);
    for (std::size_t i = 0; i < views.size(); ++i) present[i].push_back(has[i]);
  }
  Warnings warnings;
  for (int fate = 0; fate < kFates; ++fate) {
    if (!listed[fate].empty())
      warnings.Add(code::kLeftOutRows, Describe(static_cast<Fate>(fate), rule, listed[fate]));
  }
  if (kept.size() < 2 && rule.keep != SampleRule::kAll) {
    if (!listed[kIncomplete].empty())
      return BadInput("only {} would be left without missing values. Use ‹--missing mean›",
                      Count(std::ssize(kept), "row"));
    return BadInput("the views share only {}, having {}", Count(std::ssize(kept), "sample"),
                    Join(warnings.marked(), "; and "));
  }

  if (std::ssize(kept) < alignment.samples) {
    for (std::size_t i = 0; i < views.size(); ++i) alignment.rows[i] = alignment.RowsOf(i, kept);
    std::vector<std::string> ids;
    for (std::size_t s = 0; !alignment.ids.empty() && s < kept.size(); ++s)
      ids.push_back(std::move(alignment.ids[kept[s]]));
    alignment.ids = std::move(ids);
    alignment.samples = std::ssize(kept);
  }
  alignment.present = std::move(present);
  alignment.present = alignment.PresenceOf(views.size(), alignment.AllSamples());
  alignment.warnings.Add(warnings);
  return absl::OkStatus();
}

}  // namespace sumcor
