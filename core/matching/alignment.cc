#include "core/matching/alignment.h"

#include <algorithm>
#include <cctype>
#include <numeric>
#include <unordered_map>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "core/data/view.h"
#include "core/linalg/matrix_ops.h"
#include "core/matching/absences.h"
#include "core/matching/id_choice.h"
#include "core/matching/mismatch.h"

namespace sumcor {
namespace {

using Index = std::unordered_map<std::string_view, std::int64_t>;

// "007" and "7" are one ID, unless the view has both. A row with no ID matches none.
absl::StatusOr<Index> IndexOf(const RowInfo& view, bool canonical, bool in_one_order) {
  Index index(view.ids.size());
  for (std::int64_t r = 0; r < std::ssize(view.ids); ++r) {
    if (view.ids[r].empty()) continue;
    const auto [first, is_new] =
        index.emplace(canonical ? CanonicalId(view.ids[r]) : view.ids[r], r);
    if (is_new) continue;
    return BadInput(
        "{}: the ID {} is repeated, in rows {} and {}, of {}. {}", view.Label(), Quote(view.ids[r]),
        first->second + 1, r + 1, view.origin.ids,
        in_one_order
            ? "Give each sample its own ID. If this is a long table, name its samples with "
              "‹--id-column›; if each row is a sample, give ‹--ids ignore›"
            : "Give each sample its own ID, or name a column that does with ‹--id-column›");
  }
  return index;
}

bool SameIds(const RowInfo* a, const RowInfo* b) {
  return std::equal(a->ids.begin(), a->ids.end(), b->ids.begin(), b->ids.end(),
                    [](const std::string& x, const std::string& y) {
                      return x == y || CanonicalId(x) == CanonicalId(y);
                    });
}

absl::Status AlignByPosition(const RowInfos& views, Alignment& alignment) {
  const RowInfo* shortest = *std::min_element(views.begin(), views.end(),
                                              [](auto* a, auto* b) { return a->rows < b->rows; });
  for (const RowInfo* view : views) {
    const std::int64_t filled = view->rows - view->origin.empty_rows_at_end;
    if (filled - view->trailing_blanks > shortest->rows) {
      return BadInput(
          "{} has {}, but {} has {}. Give every view one row for each sample, in the same order, "
          "or give them all IDs{}",
          shortest->Label(), Count(shortest->rows, "row"), view->Label(), view->rows, Clues(views));
    }
    alignment.samples = std::max(alignment.samples, std::min(filled, shortest->rows));
  }
  for (std::size_t i = 0; i < views.size(); ++i) {
    if (views[i]->rows == alignment.samples) continue;
    alignment.rows[i].resize(alignment.samples);
    std::iota(alignment.rows[i].begin(), alignment.rows[i].end(), 0);
    Warn(alignment.warnings, code::kLeftOutRows, "{}: left out {} at its end",
         Label(views[i]->name, ""), Count(views[i]->rows - alignment.samples, "blank line"));
  }
  return absl::OkStatus();
}

void WarnOfUnmatchedRows(const RowInfos& views, const SampleRule& rule, Alignment& alignment) {
  // Covariates may well be known for more samples than were measured.
  for (std::size_t i = 0; i < views.size() - rule.tables; ++i) {
    std::vector<bool> kept(views[i]->rows);
    for (const std::int64_t r : alignment.rows[i]) {
      if (r >= 0) kept[r] = true;
    }
    std::vector<std::string> left_out;
    for (std::int64_t r = 0; r < views[i]->rows; ++r) {
      const std::string& id = views[i]->ids[r];
      if (!kept[r]) left_out.push_back(id.empty() ? fmt::format("row {}", r + 1) : id);
    }
    if (left_out.empty()) continue;
    const bool complete = rule.keep == SampleRule::kComplete;
    const bool first = alignment.warnings.empty();
    Warn(alignment.warnings, code::kLeftOutRows, "{}: left out {} of {} {}: {}{}",
         Label(views[i]->name, ""), Count(std::ssize(left_out), "row"), views[i]->rows,
         complete ? "whose ID is not in every view" : "with no ID", QuoteSome(left_out),
         complete && first ? kCureForAbsent : "");
  }
}

// A view that has no ID of any other was more likely misread than measured on other samples.
absl::Status CheckOverlap(const RowInfos& views, const SampleRule& rule,
                          const Alignment& alignment) {
  const std::size_t measured = views.size() - rule.tables;
  for (std::size_t i = rule.keep == SampleRule::kAll ? measured : 0; i < views.size(); ++i) {
    bool overlaps = false;
    for (std::size_t other = 0; other < measured; ++other) {
      for (std::int64_t s = 0; other != i && !overlaps && s < alignment.samples; ++s)
        overlaps = alignment.rows[i][s] >= 0 && alignment.rows[other][s] >= 0;
    }
    if (!overlaps) return TooFewInCommon({views[0], views[std::max<std::size_t>(i, 1)]}, 0);
  }
  return absl::OkStatus();
}

absl::Status AlignById(const RowInfos& views, const std::vector<Index>& indices, bool canonical,
                       const SampleRule& rule, Alignment& alignment) {
  const bool complete = rule.keep == SampleRule::kComplete;
  const std::size_t measured = views.size() - rule.tables;
  for (std::size_t first = 0; first < (complete ? 1 : measured); ++first) {
    for (const std::string& id : views[first]->ids) {
      const std::string_view key = canonical ? CanonicalId(id) : id;
      const auto has = [&](const Index& index) { return index.contains(key); };
      if (id.empty() || std::any_of(indices.begin(), indices.begin() + first, has) ||
          (complete && !std::all_of(indices.begin(), indices.begin() + measured, has)))
        continue;
      alignment.ids.push_back(id);
      for (std::size_t i = 0; i < views.size(); ++i) {
        const auto found = indices[i].find(key);
        alignment.rows[i].push_back(found == indices[i].end() ? -1 : found->second);
      }
    }
  }
  alignment.samples = std::ssize(alignment.ids);
  if (complete && alignment.samples < 2) return TooFewInCommon(views, alignment.samples);
  RETURN_IF_ERROR(CheckOverlap(views, rule, alignment));
  WarnOfUnmatchedRows(views, rule, alignment);
  return absl::OkStatus();
}

// Row numbers serve as IDs only where the other views' IDs are the same numbers, or some of them.
// Otherwise R's 1, 2, 3 would meet pandas' 0, 1, 2 one row off.
bool RowNumbersAreIds(const RowInfo& view, const RowInfos& views) {
  const std::int64_t first = CountsFrom(view.ids);
  return std::all_of(views.begin(), views.end(), [&](const RowInfo* other) {
    if (other->ids.empty()) return true;
    if (other->IsNumbered()) return CountsFrom(other->ids) == first;
    const std::int64_t inside =
        std::count_if(other->ids.begin(), other->ids.end(), [&](const std::string& id) {
          const std::int64_t number = ParseNumber<std::int64_t>(CanonicalId(id)).value_or(-1);
          return number >= first && number < first + view.rows;
        });
    return inside >= std::min(view.rows, other->rows);
  });
}

void WarnOfPosition(const RowInfos& views, const RowInfos& labelled, Alignment& alignment) {
  const auto named = std::find_if(labelled.begin(), labelled.end(),
                                  [](const RowInfo* view) { return !view->IsNumbered(); });
  std::vector<std::string> plain;
  for (const RowInfo* view : views) {
    if (!view->origin.by_position && std::count(labelled.begin(), labelled.end(), view) == 0)
      plain.push_back(view->name);
  }
  if (named == labelled.end() || plain.empty()) return;
  Warn(alignment.warnings, code::kDoubtfulMatching,
       "rows were matched by position: {} has IDs, but {} {} none. If the order is the "
       "same, say so "
       "with ‹--ids ignore›; if not, give IDs with ‹--id-column› or ‹--row-ids›",
       Label((*named)->name, ""), QuoteSome(plain), plain.size() == 1 ? "has" : "have");
}

// A table that was sorted keeps its old row numbers, and another may have been numbered afresh.
void WarnOfRowNumbers(const RowInfos& views, Alignment& alignment) {
  const auto numbered =
      std::find_if(views.begin(), views.end(), [](auto* view) { return view->IsNumbered(); });
  for (const RowInfo* view : views) {
    if (numbered == views.end() || (*numbered)->source.empty() || view->rows != (*numbered)->rows ||
        !view->origin.id_name.empty() || view->IsNumbered() || !view->origin.ids_in_column)
      continue;
    return Warn(alignment.warnings, code::kDoubtfulMatching,
                "rows were matched by their row numbers, which {} has in another order. If the "
                "files are in one order already, give ‹--ids ignore›",
                Label(view->name, ""));
  }
}

void WarnOfOffset(const RowInfos& views, Alignment& alignment) {
  const int first = CountsFrom(views[0]->ids);
  for (const RowInfo* view : views) {
    if (first < 0 || view->rows != views[0]->rows || CountsFrom(view->ids) != 1 - first) continue;
    return Warn(alignment.warnings, code::kDoubtfulMatching,
                "the IDs of {} count from {}, and those of {} from {}. If both only number the "
                "rows, the pairs are one row off: give ‹--ids ignore›",
                Label(views[0]->name, ""), first, Label(view->name, ""), 1 - first);
  }
}

}  // namespace

RowList Alignment::RowsOf(std::size_t view, const RowList& chosen) const {
  RowList picked(chosen.size());
  std::transform(chosen.begin(), chosen.end(), picked.begin(),
                 [&](std::int64_t sample) { return Has(view, sample) ? RowOf(view, sample) : -1; });
  return picked;
}

Presence Alignment::PresenceOf(std::size_t views, const RowList& chosen) const {
  Presence part(present.empty() ? 0 : views);
  bool gaps = false;
  for (std::size_t i = 0; i < part.size(); ++i) {
    for (const std::int64_t sample : chosen) {
      part[i].push_back(present[i][sample]);
      gaps = gaps || !present[i][sample];
    }
  }
  return gaps ? part : Presence();
}

RowList Alignment::AllSamples() const {
  RowList all(samples);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

absl::StatusOr<Alignment> Align(const RowInfos& views, const SampleRule& rule) {
  Alignment alignment{std::vector<RowList>(views.size()), 0, {}, {}};
  RowInfos labelled;
  const RowInfo* plain = nullptr;
  for (const RowInfo* view : views) {
    const bool has_ids =
        !view->ids.empty() && (!view->IsNumbered() || RowNumbersAreIds(*view, views));
    has_ids ? labelled.push_back(view) : void(plain = view);
    alignment.by_id.push_back(has_ids);
  }
  if (labelled.size() < 2) alignment.by_id.assign(views.size(), false);
  const auto differing = std::find_if(labelled.begin(), labelled.end(),
                                      [&](auto* view) { return !SameIds(view, labelled[0]); });
  std::vector<Index> indices;
  bool canonical = true;
  for (std::size_t i = 0; i < labelled.size();) {
    absl::StatusOr<Index> index = IndexOf(*labelled[i], canonical, differing == labelled.end());
    if (!index.ok() && !std::exchange(canonical, false)) return index.status();
    index.ok() ? indices.push_back(*std::move(index)) : indices.clear();
    i = indices.size();
  }

  if (differing == labelled.end()) {
    RETURN_IF_ERROR(AlignByPosition(views, alignment));
    if (!labelled.empty())
      alignment.ids.assign(labelled[0]->ids.begin(), labelled[0]->ids.begin() + alignment.samples);
    WarnOfPosition(views, labelled, alignment);
  } else if (plain == nullptr) {
    RETURN_IF_ERROR(AlignById(views, indices, canonical, rule, alignment));
    WarnOfRowNumbers(views, alignment);
    WarnOfOffset(views, alignment);
  } else {
    return BadInput(
        "{} and {} list their IDs differently, and {} has none, so its rows could follow either. "
        "Give it IDs with ‹--id-column› or ‹--row-ids›{}",
        labelled[0]->Label(), (*differing)->Label(), plain->Label(), Clues(views));
  }
  if (plain == nullptr)
    WarnOfFeaturesInRows({views.begin(), views.end() - rule.tables}, alignment.warnings);
  RETURN_IF_ERROR(SettleAbsences(views, rule, alignment));
  return alignment;
}

absl::StatusOr<Alignment> ChooseIdsAndAlign(
    const RowInfos& views, const SampleRule& rule,
    absl::FunctionRef<absl::Status(std::size_t view, const IdChoice&)> use) {
  ASSIGN_OR_RETURN(const IdChoices choices, ChooseIds(views));
  for (std::size_t i = 0; i < views.size(); ++i) {
    if (!choices.views[i].changes_nothing()) RETURN_IF_ERROR(use(i, choices.views[i]));
  }
  ASSIGN_OR_RETURN(Alignment alignment, Align(views, rule));
  alignment.warnings.Add(std::exchange(alignment.warnings, choices.warnings));
  return alignment;
}

}  // namespace sumcor
