#include "core/matching/mismatch.h"

#include <algorithm>
#include <unordered_map>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "core/data/view.h"
#include "core/matching/id_choice.h"
#include "core/matching/id_pattern.h"

namespace sumcor {
namespace {

bool SeemsTransposed(const RowInfo* view, const RowInfos& views) {
  return std::any_of(views.begin(), views.end(), [&](const RowInfo* other) {
    return HasSamplesInColumns(*view, *other) ||
           (view != other && other->ids.empty() && view->rows != other->rows &&
            view->inspected.features == other->rows);
  });
}

// Without case, punctuation, and the X that R puts before a digit.
std::string Loosely(const std::string& id) {
  std::string letters = AsciiLower(id);
  std::erase_if(letters, [](unsigned char c) { return c < 0x80 && std::isalnum(c) == 0; });
  return letters.size() > 1 && letters[0] == 'x' && std::isdigit(letters[1] & 0xff) != 0
             ? letters.substr(1)
             : letters;
}

// An ID of each view that differ only in their spelling, or nothing.
std::string NearMiss(const RowInfo& a, const RowInfo& b) {
  std::unordered_map<std::string, const std::string*> spelled;
  for (const std::string& id : a.ids) spelled.emplace(Loosely(id), &id);
  for (const std::string& id : b.ids) {
    const auto found = spelled.find(Loosely(id));
    if (found != spelled.end() && CanonicalId(*found->second) != CanonicalId(id))
      return fmt::format("{} and {}", Quote(*found->second), Quote(id));
  }
  return "";
}

// The flags under which a part of each ID would match another view's, or nothing.
std::string PartialMatches(const RowInfos& views) {
  std::vector<std::string> cures;
  for (const RowInfo* view : views) {
    std::vector<std::string> flags;
    for (const RowInfo* other : views) {
      if (other == view || !flags.empty()) continue;
      for (const IdPart& part : PartsThatMatch(view->ids, other->ids)) {
        const bool block =
            !part.prefix.empty() && !view->origin.ids_in_column && !view->origin.layout.empty();
        flags.push_back(fmt::format("‹--{} '{}={}'›", block ? "columns" : "id-pattern",
                                    Printable(view->name),
                                    Printable(block ? part.prefix : part.pattern)));
      }
    }
    if (!flags.empty()) cures.push_back(Join(flags, " or "));
  }
  return Join(cures, ", and ");
}

bool StartsWithOneOf(std::string_view text, std::string_view starts) {
  const std::string lower = AsciiLower(text);
  return std::ranges::any_of(Words(starts),
                             [&](std::string_view start) { return lower.starts_with(start); });
}

bool RowsAreFeatures(const RowInfo& view) {
  return (StartsWithOneOf(
              view.origin.id_name,
              "gene probe protein feature transcript ensembl symbol hugo entrez metabolite "
              "compound peptide otu asv taxon mirna cpg snp uniprot id_ref target_id") &&
          !StartsWithOneOf(view.origin.id_name, "genera generi")) ||
         StartsWithOneOf(view.ids[0], "ensg0 enst0 ensmus ilmn_ hsa-");
}

bool ColumnsAreSamples(const RowInfo& a, const RowInfo& b) {
  const std::vector<std::string>& names = a.column_names;
  const auto shared = [&](const std::string& name) {
    const bool numbered =
        name.size() > 2 && (name[0] | 0x20) == 's' && ParseNumber<int>(name.substr(1));
    return (numbered || StartsWithOneOf(name, "patient sample subject donor mouse gsm srr tcga")) &&
           std::ranges::count(b.column_names, name) > 0;
  };
  return names.size() >= 4 && 2 * std::ranges::count_if(names, shared) > std::ssize(names);
}

}  // namespace

std::string Clues(const RowInfos& views) {
  std::string clues;
  for (const RowInfo* view : views) {
    if (SeemsTransposed(view, views))
      clues += fmt::format(". {} seems to have its samples in columns: give ‹--transpose {}›",
                           Label(view->name, ""), Quote(view->name));
    for (const std::string& note : view->notes.marked())
      clues += fmt::format(". In {}, {}", Label(view->name, ""), note);
  }
  return clues;
}

absl::Status TooFewInCommon(const RowInfos& views, std::int64_t count) {
  std::vector<std::string> examples;
  std::string near_miss;
  for (const RowInfo* view : views) {
    examples.push_back(fmt::format("{} starts with {}", view->Label(), Quote(view->ids[0])));
    if (near_miss.empty() && view != views[0]) near_miss = NearMiss(*views[0], *view);
  }
  const auto transposed = [&](const RowInfo* view) { return SeemsTransposed(view, views); };
  std::string cure = "Make the IDs agree, or name their column with ‹--id-column›";
  if (const std::string flags = PartialMatches(views); !flags.empty() && near_miss.empty()) {
    cure = "A part of the IDs does agree: give " + flags;
  } else if (!near_miss.empty()) {
    cure = fmt::format("Some differ only in spelling, as {} do: make them agree", near_miss);
  } else if (std::none_of(views.begin(), views.end(), transposed)) {
    cure += ". Only if you know that the rows are in one order, give ‹--ids ignore›";
  }
  return BadInput("the views have {} in common: {}. {}{}", Count(count, "ID"), Join(examples, ", "),
                  cure, Clues(views));
}

void WarnOfFeaturesInRows(const RowInfos& views, Warnings& warnings) {
  std::vector<std::string> flags;
  for (const RowInfo* view : views) {
    const bool doubtful = std::ranges::any_of(views, [&](const RowInfo* other) {
      return other != view && ((RowsAreFeatures(*view) && RowsAreFeatures(*other)) ||
                               ColumnsAreSamples(*view, *other));
    });
    if (doubtful) flags.push_back(fmt::format("‹--transpose {}›", Quote(view->name)));
  }
  if (flags.empty()) return;
  Warn(warnings, code::kDoubtfulMatching,
       "rows such as {} were matched as samples, but the names suggest that they are features. "
       "Those correlate by their levels alone. If the samples are the columns, give {}",
       Quote(views[0]->ids[0]), Join(flags, " "));
}

}  // namespace sumcor
