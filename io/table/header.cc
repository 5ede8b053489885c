#include "io/table/header.h"

#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "core/matching/id_columns.h"
#include "io/table/numeric_header.h"

namespace sumcor {
namespace {

bool Repeats(const Record& record) {
  std::set<std::string_view> distinct;
  for (const Cell& cell : record.cells) distinct.insert(cell.text);
  return distinct.size() < record.cells.size();
}

class TopFinder {
 public:
  explicit TopFinder(const Sample& sample) : records_(sample.records), width_(sample.width) {
    const Records tail = records_.size() == 3 ? records_.last(1) : sample.LowerHalf();
    for (std::int64_t c = 0; c < width_; ++c) {
      if (Share(tail, c, [](const Cell& cell) { return !HoldsText(cell); }) > 0.5)
        numeric_columns_.push_back(c);
    }
    for (const Record& record : tail) filled_ = std::max(filled_, record.Filled());
  }

  Top Find(std::optional<bool> wanted, const std::vector<std::string>* expected) const {
    Top top = numeric_columns_.empty() ? AboveLabels(wanted, expected) : AboveNumbers();
    if (!top.header && !numeric_columns_.empty() && top.data < records_.size() &&
        (wanted ? *wanted : IsNumericHeader(top, expected))) {
      top.header = top.data++;
    }
    if (wanted == false && top.header) return {std::nullopt, *top.header};
    if (top.header) PassFurtherHeaders(top);
    return top;
  }

 private:
  template <typename Test>
  std::int64_t CountOf(const Record& record, Test test) const {
    return std::count_if(numeric_columns_.begin(), numeric_columns_.end(), [&](std::int64_t c) {
      return c < record.width() && test(record.cells[c]);
    });
  }
  bool IsWide(const Record& record) const { return record.width() >= width_ - 1; }
  bool IsLineOfNames(const Record& record) const {
    return IsWide(record) && CountOf(record, HoldsNumber) == 0 &&
           2 * CountOf(record, HoldsText) >= std::ssize(numeric_columns_);
  }

  // One cell of text, or above a line of names, a few cells such as "Samples, 30".
  bool IsTitle(std::size_t at) const {
    const Record& record = records_[at];
    const auto first = std::find_if(record.cells.begin(), record.cells.end(),
                                    [](const Cell& cell) { return !cell.text.empty(); });
    if (filled_ <= 2 || !HoldsText(*first)) return false;
    if (record.Filled() == 1 && first == record.cells.begin()) return true;
    const Records next =
        records_.subspan(at + 1).first(std::min<std::size_t>(records_.size() - at - 1, 20));
    return record.Filled() < filled_ && record.Filled() <= 2 &&
           std::any_of(next.begin(), next.end(), [&](const Record& other) {
             return IsLineOfNames(other) && other.Filled() > record.Filled();
           });
  }

  Top AboveNumbers() const {
    Top top;
    std::optional<std::size_t> first_number;
    std::size_t at = 0;
    for (; at < records_.size(); ++at) {
      const Record& record = records_[at];
      const std::int64_t words = CountOf(record, HoldsText);
      const std::int64_t numbers = CountOf(record, HoldsNumber);
      const bool title = IsTitle(at);
      const bool has_data = words == 0 || numbers >= words;
      // IDs such as #1 make every row look like a comment.
      if (has_data && !title && (!record.comment() || AllComments(at))) {
        if (IsWide(record)) break;
        if (!first_number && numbers > 0) first_number = at;
      }
      if (!IsWide(record) || title || words == 0 || record.width() > width_ + 1) continue;
      // Of two lines of names, the second is the header only if the first looks like a title.
      const Record* earlier = top.header ? &records_[*top.header] : nullptr;
      if (earlier != nullptr && record.comment() && !earlier->comment()) continue;
      if (earlier == nullptr || earlier->comment() || record.Filled() > earlier->Filled() ||
          earlier->width() != record.width() || record.line > earlier->line + 1) {
        top.header = at;
      }
    }
    if (top.header && records_[*top.header].comment() && records_[*top.header].width() < width_)
      top.header.reset();
    top.data = top.header ? *top.header + 1 : first_number.value_or(at);
    return top;
  }

  bool AllComments(std::size_t from) const {
    return std::all_of(records_.begin() + from, records_.end(),
                       [](const Record& record) { return record.comment(); });
  }

  // With no numbers to tell by, the first row is a header unless it is like the rest.
  Top AboveLabels(std::optional<bool> wanted, const std::vector<std::string>* expected) const {
    std::size_t at = 0;
    while (at + 1 < records_.size() &&
           (records_[at].comment() || records_[at].width() < width_ - 1 ||
            (filled_ > 1 && records_[at].Filled() == 1 && records_[at].width() == width_ &&
             !records_[at].cells[0].text.empty())))
      ++at;
    const Record& first = records_[at];
    const Records below = records_.subspan(at + 1);
    bool like_the_rest = false;
    for (std::int64_t c = 0; first.width() == width_ && c < width_; ++c) {
      const std::string_view name = first.cells[c].text;
      const std::vector<std::string> cells = CellsOf(below, c);
      like_the_rest = like_the_rest ||
                      (!name.empty() && std::count(cells.begin(), cells.end(), name) > 0) ||
                      (c == 0 && width_ > 1 && HasDigit(name) && !cells.empty() &&
                       WithoutDigits(name) == WithoutDigits(cells[0]));
    }
    const bool unnamed = expected != nullptr && !expected->empty() &&
                         (*expected)[0].starts_with(width_ > 1 ? "2=" : "1=");
    if (wanted.value_or(!like_the_rest && !unnamed)) return {at, at + 1};
    return {std::nullopt, at};
  }

  static std::string WithoutDigits(std::string_view text) {
    std::string rest(text);
    std::erase_if(rest, [](char c) { return c >= '0' && c <= '9'; });
    return rest;
  }

  bool IsNumericHeader(Top& top, const std::vector<std::string>* expected) const {
    const Record& first = records_[top.data];
    const Records below = records_.subspan(top.data + 1);
    if (HasHeaderForm(first, below, width_)) return true;
    Likeness likeness = JudgeFirstRow(first, below);
    if (expected != nullptr && !expected->empty()) {
      const std::string& name = expected->back();
      if (std::any_of(first.cells.begin(), first.cells.end(), [&](const Cell& cell) {
            return CanonicalId(cell.text) == CanonicalId(name);
          }))
        return true;
    } else if (expected != nullptr) {
      likeness = std::min(likeness, Likeness::kDoubtful);
    }
    if (likeness == Likeness::kHeader || likeness == Likeness::kDoubtful) {
      top.notes.Add(
          likeness == Likeness::kHeader ? code::kGuessedLayout : code::kGuessedNoHeader,
          fmt::format("line {} is unlike the lines below it, and was read as {}. If that is wrong, "
                      "give ‹--header {}›",
                      first.line, likeness == Likeness::kHeader ? "a header" : "data",
                      likeness == Likeness::kHeader ? "no" : "yes"));
    }
    return likeness >= Likeness::kHeader;
  }

  // A first cell that is like the IDs below it marks a sample, whatever its other cells hold.
  bool HasId(std::size_t at) const {
    const Records below = records_.subspan(at + 1);
    return width_ > 1 && HoldsDigit(records_[at].cells[0]) && Share(below, 0, HoldsDigit) > 0.5;
  }

  // Units, or the levels of pandas' MultiIndex and its line for the index's name.
  void PassFurtherHeaders(Top& top) const {
    constexpr std::size_t kMaxLines = 4;
    const std::vector<Cell>& names = records_[*top.header].cells;
    const bool levels = Repeats(records_[*top.header]);
    const std::size_t first = top.data;
    for (std::size_t at = first; at + 1 < records_.size() && at < first + kMaxLines; ++at) {
      const Record& record = records_[at];
      if (record.comment() || HasId(at)) break;
      const bool words = CountOf(record, HoldsText) > CountOf(record, HoldsNumber) &&
                         (width_ > 1 || records_.size() > at + 2);

      const bool index_name = record.Filled() == 1 && filled_ > 1 && HoldsText(record.cells[0]) &&
                              (at > first || names[0].text.empty()) &&
                              Share(records_.subspan(at + 1), 0, HoldsDigit) > 0.5;
      const bool numbered = at == first && levels && record.cells[0].text.empty() &&
                            Share(records_.subspan(at + 1), 0, HoldsText) == 1;
      // A level of numbers shows itself only by the line that follows it.
      const bool next_in_turn = at == top.data || (index_name && at == top.data + 1);
      if ((words || index_name || numbered) && next_in_turn) {
        top.data = at + 1;
      } else if (!levels) {
        break;
      }
    }
  }

  Records records_;
  std::int64_t width_;
  std::vector<std::int64_t> numeric_columns_;
  std::int64_t filled_ = 0;  // Cells in a full row.
};

}  // namespace

Top FindTop(const Sample& sample, const ReadOptions& options,
            const std::vector<std::string>* expected) {
  Top top = TopFinder(sample).Find(options.header, expected);
  // The samples' names need no heading, and a feature's categories may follow them.
  if (options.transpose && top.header == 1 && sample.records[0].width() == sample.width &&
      sample.records[0].Filled() == sample.width - 1 && sample.records[0].cells[0].text.empty() &&
      !Repeats(sample.records[0]) && Repeats(sample.records[1]))
    top.header = 0;
  // With features in rows, a row of text that an option names is no second header.
  for (std::size_t at = top.header.value_or(top.data) + 1; options.transpose && at < top.data;
       ++at) {
    const std::string name = sample.records[at].cells[0].Unescaped();
    if (!name.empty() &&
        (options.text_as_categories || name == options.id_column ||
         std::count(options.categorical.begin(), options.categorical.end(), name) > 0))
      top.data = at;
  }
  return top;
}

}  // namespace sumcor
