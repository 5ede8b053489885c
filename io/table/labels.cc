#include "io/table/labels.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>
#include <unordered_map>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/tuning.h"
#include "core/data/view_checks.h"
#include "core/matching/id_columns.h"
#include "core/text/word_counts.h"
#include "sumcor/categories.h"

namespace sumcor {
namespace {

using Cells = std::vector<std::string>;

template <typename Test>
bool Most(const Cells& cells, Test test) {
  return 2 * std::count_if(cells.begin(), cells.end(), test) > std::ssize(cells);
}

bool AreNumbers(const Cells& cells) {
  return std::all_of(cells.begin(), cells.end(),
                     [](const std::string& cell) { return cell.empty() || IsNumber(cell); });
}

bool AreDistinct(const Cells& cells) {
  return DistinctShare(cells) == 1 && !Most(cells, IsMissingLabel);
}

// Many different numbers, and a word or two such as <0.5 for the rest.
bool IsMeasurement(const Cells& cells) {
  constexpr std::size_t kFewestNumbers = 6;
  std::array<std::set<std::string_view>, 2> distinct;
  for (const std::string& cell : cells) {
    if (!IsMissing(cell)) distinct[IsNumber(cell) ? 1 : 0].insert(cell);
  }
  // Chromosomes are 1 to 22, X and Y.
  const auto whole = [](std::string_view cell) { return ParseNumber<int>(cell).has_value(); };
  return distinct[1].size() >= kFewestNumbers && distinct[1].size() > distinct[0].size() &&
         !distinct[0].empty() &&
         (!std::ranges::all_of(distinct[1], whole) || std::ranges::any_of(distinct[0], IsQuantity));
}

absl::Status NotNumbers(const TableLayout& layout, const TableBody& body, std::int64_t column,
                        bool has_ids) {
  constexpr double kFewRepeats = 0.3;
  const Cells& cells = body.labels.at(column);
  const std::size_t row = std::min<std::size_t>(
      cells.size() - 1, std::find_if(cells.begin(), cells.end(), IsText) - cells.begin());
  const std::string name = layout.Argument(column);
  std::string cure = fmt::format(
      "If the column holds categories, give ‹--categorical {0}›; to leave it out, ‹--drop-column "
      "{0}›",
      name);
  if (AreNumbers(cells)) {
    return BadInput("column {} looks like IDs too, and a table has one such column. {}", name,
                    cure);
  }
  if (IsMeasurement(cells)) {
    cure = fmt::format(
        "Write a number in its place, such as half of a limit of detection; or give "
        "‹--missing-value {}› and ‹--missing mean›",
        Quote(cells[row]));
  } else if (Most(cells, IsQuantity)) {
    cure = "Remove the units and signs from the column's cells";
    if (has_ids) cure += fmt::format(", or leave it out with ‹--drop-column {}›", name);
  } else if (!has_ids && DistinctShare(cells) > kFewRepeats) {
    cure = fmt::format(
        "If the column names the samples, give ‹--id-column {0}›; if it holds categories, "
        "‹--categorical {0}›",
        name);
  }
  return BadInput("{}: {} is not a number. {}", layout.Place(body.lines[row], column),
                  Quote(cells[row]), cure);
}

// One level for 1 and 1.0, and for True and TRUE, as different programs write them.
std::string LevelOf(const std::string& cell) {
  if (const std::optional<double> truth = ParseBoolean(cell)) return *truth != 0 ? "1" : "0";
  const std::size_t point = cell.find('.');
  const bool whole = point != std::string::npos &&
                     ParseNumber<std::int64_t>(cell.substr(0, point)) &&
                     cell.find_first_not_of('0', point + 1) == std::string::npos;
  return whole ? cell.substr(0, point) : cell;
}

void NoteCaseVariants(const std::string& column, const Cells& levels, Warnings& notes) {
  std::unordered_map<std::string, const std::string*> spelled;
  for (const std::string& level : levels) {
    const std::string plain = FoldedText(level.substr(0, level.find_last_not_of('.') + 1));
    const std::string& first = *spelled.emplace(plain, &level).first->second;
    if (first == level) continue;
    return Warn(notes, code::kDoubtfulData,
                "{} and {} are two levels of column {}. If they are one, spell them alike",
                Quote(first), Quote(level), Quote(column));
  }
}

// Beside only text, a lone column of different whole numbers can be nothing but IDs.
bool NumbersAreIds(const TableBody& body) {
  if (body.width() != 1 || body.rows < 3) return false;
  const Cells ids = IdsOf(body.Numbers(), 0);
  return AreDistinct(ids) && std::none_of(ids.begin(), ids.end(), [](const std::string& id) {
           return id.find('.') != std::string::npos;
         });
}

}  // namespace

absl::StatusOr<LabelRoles> AssignRoles(const TableLayout& layout, const ColumnPlan& plan,
                                       TableBody& body, const ReadOptions& options) {
  const bool may_have_ids = options.ids != Ids::kNo;
  LabelRoles roles{plan.ids, {}, plan.categorical};
  std::vector<std::int64_t> others;
  for (const auto& [column, cells] : body.labels) {
    if (column == plan.ids ||
        std::count(plan.categorical.begin(), plan.categorical.end(), column) > 0)
      continue;
    const bool distinct =
        AreDistinct(cells) && (!Most(cells, IsQuantity) || column == layout.id_column);
    const bool spare = distinct && may_have_ids && layout.width > 1;
    if (spare || plan.needed[column]) (spare ? roles.spare : others).push_back(column);
  }
  const bool only_text = body.width() == 0 && plan.categorical.empty();
  if (!plan.ids_settled && !(others.empty() && roles.spare.empty() && !only_text)) {
    // Row numbers, and a first column that repeats, give way to labels that are all different.
    const Cells* first = roles.ids >= 0 ? &body.labels.at(roles.ids) : nullptr;
    const bool repeats = first != nullptr && !AreDistinct(*first);
    const bool numbers_rows = first != nullptr && AreNumbers(*first) &&
                              (layout.NameOf(roles.ids).empty() || CountsFrom(*first) >= 0);
    // Beside only the samples' names, a `subject` is their group.
    const bool only_group = only_text && others.empty() && !roles.spare.empty();
    const bool groups =
        repeats &&
        (only_group || (!NamesIds(layout.NameOf(roles.ids)) && DistinctShare(*first) <= 0.5));
    if (groups && (only_text || options.text_as_categories || !roles.spare.empty()))
      others.insert(others.begin(), std::exchange(roles.ids, -1));
    if ((roles.ids < 0 || numbers_rows || repeats) && !roles.spare.empty() &&
        !(only_text && others.empty() && roles.spare.size() == 1)) {
      auto best = std::find_if(roles.spare.begin(), roles.spare.end(),
                               [&](std::int64_t c) { return NamesIds(layout.NameOf(c)); });
      if (best == roles.spare.end()) best = roles.spare.begin();
      std::swap(roles.ids, *best);
      std::erase(roles.spare, -1);
    }
  }
  // The common table, with nothing to decide, is spared a look at its IDs.
  if (others.empty() && body.width() > 1) {
    RETURN_IF_ERROR(body.Refusal(layout));
    return roles;
  }
  const bool groups_first = roles.ids >= 0 && DistinctShare(body.labels.at(roles.ids)) <= 0.5;
  const bool has_ids = roles.ids >= 0 && !groups_first && CountsFrom(body.labels.at(roles.ids)) < 0;
  if (!has_ids && !plan.ids_settled && (groups_first || !others.empty()) && NumbersAreIds(body)) {
    if (groups_first) others.push_back(roles.ids);
    roles.ids = body.number_columns[0];
  } else if (!others.empty() && body.width() > 0 && !options.text_as_categories) {
    for (const std::int64_t column : std::exchange(others, {}))
      body.faults[column] = NotNumbers(layout, body, column, has_ids);
  }
  // In a table of only text and few rows, a category may happen not to repeat.
  constexpr std::int64_t kFewRows = 8;
  if (only_text && others.empty() && body.rows < kFewRows) others = std::exchange(roles.spare, {});
  for (const std::int64_t column : others) {
    const Cells& cells = body.labels.at(column);
    if (body.rows < kFewRows || options.categories_as_codes) continue;
    if (IsMeasurement(cells) || (DistinctShare(cells) > 0.5 && Most(cells, IsQuantity))) {
      body.faults[column] = NotNumbers(layout, body, column, has_ids);
    } else if (DistinctShare(cells) > 0.5) {
      body.faults[column] = BadInput(
          "column {0} holds text that seldom repeats. If it is sentences, give ‹--format text›; if "
          "IDs, ‹--id-column {0}›; if categories, ‹--categorical {0}›; if not needed, "
          "‹--drop-column {0}›",
          layout.Argument(column));
    }
  }
  RETURN_IF_ERROR(body.Refusal(layout));
  roles.categories.insert(roles.categories.end(), others.begin(), others.end());
  return roles;
}

absl::StatusOr<View> FeaturesOf(const TableLayout& layout, const TableBody& body,
                                const LabelRoles& roles, const ReadOptions& options) {
  std::vector<std::int64_t> columns = body.number_columns;
  columns.insert(columns.end(), roles.categories.begin(), roles.categories.end());
  std::erase(columns, roles.ids);
  std::sort(columns.begin(), columns.end());
  if (columns.empty()) {
    return BadInput(
        "it has IDs but no column of numbers, nor of labels that repeat. Check the file, or give "
        "‹--delimiter›, ‹--categorical› or ‹--format text›");
  }
  View view{"", body.Numbers()};
  for (const std::int64_t c : columns) {
    if (!layout.header.empty() || !roles.categories.empty())
      view.feature_names.push_back(layout.header.empty() ? std::to_string(c + 1)
                                                         : layout.header[c]);
  }
  if (roles.categories.empty()) return view;

  const std::size_t width = columns.size();
  const Buffer<double> values(body.rows * width);
  std::map<std::int64_t, std::vector<std::string>> levels;
  for (std::size_t j = 0; j < width; ++j) {
    const auto labels = body.labels.find(columns[j]);
    const std::int64_t at =
        std::lower_bound(body.number_columns.begin(), body.number_columns.end(), columns[j]) -
        body.number_columns.begin();
    std::unordered_map<std::string_view, double> codes;
    for (std::int64_t r = 0; r < body.rows; ++r) {
      double& value = values[r * width + j];
      if (labels == body.labels.end()) {
        value = body.values[r * body.width() + at];
      } else if (const std::string& cell = labels->second[r]; !IsMissingLabel(cell)) {
        const auto [code, is_new] = codes.emplace(cell, static_cast<double>(codes.size()));
        if (is_new) levels[static_cast<std::int64_t>(j)].push_back(LevelOf(cell));
        value = code->second;
      } else if (options.missing == Missing::kRefuse) {
        return MissingCell("{}: the label is missing ({}). {}",
                           layout.Place(body.lines[r], columns[j]), Quote(cell), kCureForMissing);
      } else {
        levels[static_cast<std::int64_t>(j)];
        value = NAN;
      }
    }
  }
  view.data = DenseMatrix{body.rows, std::ssize(columns), values.Share()};
  for (const auto& [column, names] : levels)
    NoteCaseVariants(view.feature_names[column], names, view.notes);
  if (options.categories_as_codes) return view;
  return EncodeCategories(std::move(view), levels);
}

}  // namespace sumcor
