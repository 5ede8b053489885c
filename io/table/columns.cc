#include "io/table/columns.h"

#include <algorithm>
#include <unordered_set>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "core/data/view.h"
#include "core/matching/id_columns.h"

namespace sumcor {
namespace {

// Not the nameless blanks that spreadsheets leave at the sides.
std::vector<std::int64_t> UsedColumns(const TableLayout& layout) {
  std::vector<std::int64_t> blank;
  for (std::int64_t c = 0; c < layout.width; ++c) {
    if (layout.NameOf(c).empty()) blank.push_back(c);
  }
  RecordReader reader = layout.Rows();
  for (Record row; !blank.empty() && reader.Next(row);) {
    if ((row.comment() && layout.comments) || (layout.width > 1 && row.remark())) continue;
    std::erase_if(blank,
                  [&](std::int64_t c) { return c < row.width() && !row.cells[c].text.empty(); });
  }
  std::vector<std::int64_t> columns;
  for (std::int64_t c = 0; c < layout.width; ++c) {
    if (!std::binary_search(blank.begin(), blank.end(), c)) columns.push_back(c);
  }
  return columns;
}

bool HoldsLabels(Records rows, std::int64_t column) {
  const double text = Share(rows, column, HoldsText);
  if (text == 0) return false;
  // IDs such as 101, 102, 102b; or labels such as + and -, of which one spells "missing".
  const auto id_like = [](const Cell& cell) {
    return IsWhole(cell) || (HoldsText(cell) && HasDigit(cell.text) && !IsQuantity(cell.text));
  };
  return text > 0.5 || (text >= 0.2 && Share(rows, column, id_like) == 1 &&
                        DistinctShare(CellsOf(rows, column)) == 1);
}

// With features in rows, a column of numbers before the samples may describe the features, as
// cBioPortal's Entrez_Gene_Id and featureCounts' Start and End do. Gives the last such column.
std::int64_t LastAnnotation(const TableLayout& layout, const std::vector<std::int64_t>& columns) {
  constexpr std::size_t kMaxAnnotations = 16;
  const Records rows = layout.first_rows;
  if (layout.header.empty() || columns.size() < 4) return -1;
  const std::span<const std::int64_t> samples = std::span(columns).subspan(columns.size() / 2);
  const auto most_samples = [&](auto test) {
    return 10 * std::count_if(samples.begin(), samples.end(), test) >= 9 * std::ssize(samples);
  };
  if (most_samples([&](auto c) { return HoldsLabels(rows, c); })) return -1;
  const bool decimals = most_samples([&](auto c) { return Share(rows, c, IsWhole) < 0.9; });
  const bool numbered = most_samples([&](auto c) { return HasDigit(layout.header[c]); });
  const bool plainly_named = most_samples([&](auto c) { return !NamesIds(layout.header[c]); });
  std::int64_t last = -1;
  for (const std::int64_t c :
       std::span(columns).first(std::min(columns.size() / 2, kMaxAnnotations))) {
    const std::string& name = layout.header[c];
    const bool whole = Share(rows, c, IsWhole) == 1 || IsBlank(rows, c);
    if (HoldsLabels(rows, c) || (whole && plainly_named && NamesIds(name)) ||
        (whole && decimals && !IsBlank(rows, c) && !(numbered && HasDigit(name)))) {
      last = c;
    } else if (!whole || (numbered && HasDigit(name))) {
      break;
    }
  }
  return last;
}

bool Lists(const std::vector<std::int64_t>& list, std::int64_t column) {
  return std::ranges::count(list, column) > 0;
}

// Which columns a model has as features.
std::vector<bool> NeededColumns(const TableLayout& layout, const ReadHints& hints) {
  std::vector<bool> needed(layout.width);
  if (hints.feature_names != nullptr && !layout.features_in_rows) {
    std::unordered_set<std::string_view> names;
    for (const std::string& name : *hints.feature_names)
      names.insert({CanonicalId(name), std::string_view(name).substr(0, name.find('='))});
    for (std::int64_t c = 0; c < std::ssize(layout.header); ++c)
      needed[c] = names.contains(CanonicalId(layout.header[c]));
  }
  return needed;
}

// The option's prefix, or an export's, if any column has it.
std::string BlockOf(const TableLayout& layout, const ReadOptions& options) {
  std::vector<std::string_view> prefixes =
      Split(layout.exported != nullptr ? layout.exported->blocks : "", '|');
  prefixes.insert(prefixes.begin(), options.columns);
  for (const std::string_view prefix : prefixes) {
    if (std::ranges::any_of(layout.header,
                            [&](const std::string& name) { return InBlock(name, prefix); }))
      return std::string(prefix);
  }
  return "";
}

// The first column of text that hardly repeats, or −1.
std::int64_t FirstNames(const TableLayout& layout, const std::vector<std::int64_t>& columns,
                        std::int64_t other_than) {
  const auto found = std::ranges::find_if(columns, [&](std::int64_t c) {
    return c != other_than && HoldsLabels(layout.first_rows, c) &&
           DistinctShare(CellsOf(layout.first_rows, c)) > 0.8;
  });
  return found == columns.end() ? -1 : *found;
}

// The name or number under which an option leaves it out, or null.
const std::string* DroppedAs(const TableLayout& layout, const ReadOptions& options,
                             std::int64_t column) {
  for (const std::string& unwanted : options.drop_columns) {
    const bool is_name = std::ranges::count(layout.header, unwanted) > 0;
    if (is_name ? layout.header[column] == unwanted : unwanted == std::to_string(column + 1))
      return &unwanted;
  }
  return nullptr;
}

ColumnPlan PlanLongViews(const TableLayout& layout) {
  const std::vector<std::int64_t>& named = layout.no_data;
  ColumnPlan plan{
      .numbers = {named[3]}, .labels = {named[0], named[1]}, .ids = named[0], .ids_settled = true};
  plan.needed.assign(layout.width, true);
  plan.features = named[1];
  plan.views = named[2];
  return plan;
}

}  // namespace

bool InBlock(std::string_view name, std::string_view prefix) {
  return !prefix.empty() && name.size() > prefix.size() && name.starts_with(prefix);
}

absl::Status NoBlock(const std::string& prefix, const std::vector<std::string>& names) {
  return BadInput("‹--columns {}› starts none of its columns, {}", Quote(prefix),
                  names.empty() ? "which have no names" : "which are " + QuoteSome(names));
}

ColumnPlan PlanColumns(TableLayout& layout, const ReadOptions& options, const ReadHints& hints,
                       absl::Status& misnamed) {
  if (layout.exported != nullptr && layout.exported->long_views && layout.no_data.size() == 4)
    return PlanLongViews(layout);
  ColumnPlan plan;
  const auto find = [&](const std::string& name) {
    const std::int64_t column = FindColumn(layout.header, layout.width, name);
    if (column < 0 && !hints.IsOptional(name)) {
      misnamed = BadInput("it has no column {}. {}", Quote(name),
                          layout.header.empty() ? "With no header, give the column's number, from 1"
                                                : "Its columns are " + QuoteSome(layout.header));
    }
    return column;
  };
  std::vector<std::int64_t> categorical(options.categorical.size());
  std::ranges::transform(options.categorical, categorical.begin(), find);
  const std::string block = BlockOf(layout, options);
  if (block == options.columns) plan.block = block;
  if (plan.block != options.columns && !hints.IsOptional(options.columns))
    misnamed = NoBlock(options.columns, layout.header);

  // The IDs. A feature of a model is none, and row numbers give way to names.
  std::vector<std::int64_t> columns = UsedColumns(layout);
  std::vector<bool> of_model = NeededColumns(layout, hints);
  plan.ids = options.id_column.empty() ? -1 : find(options.id_column);
  plan.ids_settled = plan.ids >= 0 || options.ids == Ids::kYes || options.ids == Ids::kNo;
  if (std::int64_t& own = layout.id_column;
      own >= 0 && !plan.ids_settled && Share(layout.first_rows, own, HoldsNumber) == 1) {
    const bool names = FirstNames(layout, columns, own) >= 0;
    if (of_model[own] || (names && DroppedAs(layout, options, own) != nullptr)) {
      own = -1;
    } else if (names && layout.features_in_rows && layout.declared_rows < 0 &&
               (layout.NameOf(own).empty() || ColumnCountsUp(layout.first_rows, own))) {
      std::erase(columns, std::exchange(own, FirstNames(layout, columns, own)));
    }
  }
  if (plan.ids < 0 && !Lists(categorical, layout.id_column)) plan.ids = layout.id_column;
  if (plan.ids < 0 && !plan.ids_settled && !block.empty())
    plan.ids = FirstNames(layout, columns, -1);
  if (plan.ids >= 0 && !Lists(columns, plan.ids)) plan.ids = -1;

  // What is left out.
  std::vector<std::string> described;
  std::erase_if(columns, [&](std::int64_t c) {
    if (c == plan.ids) return false;
    if (const std::string* name = DroppedAs(layout, options, c)) plan.dropped.push_back(*name);
    if (DroppedAs(layout, options, c) != nullptr) return true;
    if (Lists(categorical, c) || of_model[c]) return false;
    if (!block.empty()) return !InBlock(layout.header[c], block);
    if (Lists(layout.no_data, c)) described.push_back(layout.header[c]);
    return Lists(layout.no_data, c);
  });
  if (!described.empty())
    Warn(layout.notes, code::kLeftOutColumns, "read as {}, without the columns {}",
         layout.exported->name, QuoteSome(described));
  if (block != plan.block) {
    Warn(layout.notes, code::kGuessedLayout,
         "read as {}, from the columns that start with {}. For others, give ‹--columns›",
         layout.exported->name, Quote(block));
  }
  if (layout.exported != nullptr) plan.marks = ColumnsNamed(layout.header, layout.exported->marks);
  for (const std::int64_t c : columns) {
    if (c != plan.ids && InBlock(layout.NameOf(c), block))
      layout.header[c] = Trim(layout.header[c].substr(block.size()));
  }
  plan.needed = block.empty() ? std::move(of_model) : NeededColumns(layout, hints);
  if (std::ranges::count(plan.needed, true) == 0) plan.needed.flip();

  const std::int64_t annotations = !layout.features_in_rows || !block.empty() ? -1
                                   : layout.declared_rows < 0 ? LastAnnotation(layout, columns)
                                                              : layout.annotation_columns;
  for (const std::int64_t c : columns) {
    // The IDs that an option passed over are no feature either.
    const bool labels = c == layout.id_column || c == plan.ids || Lists(categorical, c) ||
                        HoldsLabels(layout.first_rows, c);
    if (Lists(categorical, c) && c != plan.ids) plan.categorical.push_back(c);
    if (c != plan.ids && c <= annotations) {
      plan.dropped.push_back(ColumnName(layout.header, c));
    } else {
      (labels ? plan.labels : plan.numbers).push_back(c);
    }
  }
  return plan;
}

}  // namespace sumcor
