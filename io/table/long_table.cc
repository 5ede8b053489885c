#include "io/table/long_table.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/data/view.h"
#include "core/data/view_checks.h"
#include "core/matching/id_columns.h"
#include "io/base/reader_checks.h"

namespace sumcor {
namespace {

struct Key {
  std::int64_t column = 0;
  std::vector<std::string> levels;
  std::vector<std::int64_t> codes;  // Of each row, or −1 for an empty cell.

  Key(std::int64_t column, const std::vector<std::string>& cells) : column(column) {
    std::unordered_map<std::string_view, std::int64_t> places;
    places.emplace("", -1);
    for (const std::string& cell : cells) {
      const auto [place, is_new] = places.emplace(cell, std::ssize(levels));
      if (is_new) levels.push_back(cell);
      codes.push_back(place->second);
    }
  }
  std::int64_t size() const { return std::ssize(levels); }
};

bool AllWhole(const DenseMatrix& numbers, std::int64_t column) {
  for (std::int64_t r = 0; r < numbers.rows; ++r) {
    if (numbers(r, column) > std::floor(numbers(r, column))) return false;
  }
  return true;
}

// Two columns that repeat their values, beside the last column of numbers. Row numbers do not
// count, nor does a column with one value, such as a unit, unless it is the only sample of a
// model's new data.
std::vector<Key> KeysOf(const TableLayout& layout, const TableBody& body, const ReadHints& hints,
                        std::vector<std::string>& constants) {
  constexpr std::size_t kMaxLabels = 6;
  std::vector<Key> keys;
  if (body.width() == 0 || body.width() > 2 || body.labels.empty() ||
      body.labels.size() > kMaxLabels)
    return keys;
  for (const auto& [column, cells] : body.labels) {
    const bool numbers_rows =
        layout.NameOf(column).empty() && column == layout.id_column && DistinctShare(cells) == 1;
    if (!numbers_rows) keys.emplace_back(column, cells);
  }
  if (body.width() == 2) {
    if (!AllWhole(body.Numbers(), 0)) return {};
    keys.emplace_back(body.number_columns[0], IdsOf(body.Numbers(), 0));
  }
  std::sort(keys.begin(), keys.end(),
            [](const Key& a, const Key& b) { return a.column < b.column; });
  const auto lists_features = [&](const Key& key) {
    const std::vector<std::string>* names = hints.feature_names;
    return names != nullptr && names->size() > 1 &&
           std::is_permutation(names->begin(), names->end(), key.levels.begin(), key.levels.end());
  };
  if (keys.size() == 2 && keys[0].size() == 1 && lists_features(keys[1])) return keys;
  std::erase_if(keys, [&](const Key& key) {
    if (key.size() == 1) constants.push_back(ColumnName(layout.header, key.column));
    return key.size() == 1;
  });
  const auto repeats = [&](const Key& key) {
    return key.size() > 1 && 3 * key.size() <= 2 * body.rows;
  };
  if (keys.size() != 2 || !repeats(keys[0]) || !repeats(keys[1])) keys.clear();
  return keys;
}

bool NamesSamples(const std::string& name) {
  return NamesIds(name) && AsciiLower(name) != "name";  // tidyr calls the features "name".
}

}  // namespace

absl::StatusOr<std::optional<View>> ReadLongTable(const TableLayout& layout, const ColumnPlan& plan,
                                                  const TableBody& body, Missing missing,
                                                  const ReadHints& hints) {
  std::vector<std::string> constants;
  std::vector<Key> keys = plan.features < 0
                              ? KeysOf(layout, body, hints, constants)
                              : std::vector<Key>{{plan.ids, body.labels.at(plan.ids)},
                                                 {plan.features, body.labels.at(plan.features)}};
  if (keys.empty()) return std::nullopt;
  const bool named = plan.ids_settled && (plan.ids == keys[0].column || plan.ids == keys[1].column);
  if (named ? plan.ids == keys[1].column
            : NamesSamples(layout.NameOf(keys[1].column)) &&
                  !NamesSamples(layout.NameOf(keys[0].column)))
    std::swap(keys[0], keys[1]);
  const Key& samples = keys[0];
  const Key& features = keys[1];

  std::unordered_map<std::int64_t, std::int64_t> rows;  // By cell of the matrix.
  std::int64_t repeated = -1;
  const auto cell = [&](std::int64_t r) {
    return samples.codes[r] * features.size() + features.codes[r];
  };
  const std::int64_t lines = body.rows - std::ssize(body.empty_rows);
  std::int64_t nameless = -1;
  for (std::int64_t r = 0; r < body.rows; ++r) {
    if (std::binary_search(body.empty_rows.begin(), body.empty_rows.end(), r)) continue;
    if (samples.codes[r] < 0 || features.codes[r] < 0) {
      nameless = r;
    } else if (!rows.emplace(cell(r), r).second && repeated < 0) {
      repeated = r;
    }
  }
  // Two columns of categories beside one measurement repeat their pairs all the time.
  if (plan.features < 0 && 10 * std::ssize(rows) < 9 * lines) return std::nullopt;
  RETURN_IF_ERROR(body.Refusal(layout));
  if (nameless >= 0)
    return BadInput("line {} lacks its sample or its feature. Fill it in", body.lines[nameless]);
  if (repeated >= 0) {
    return BadInput("lines {} and {} both give a value for {} and {}. Keep one, or their mean",
                    body.lines[rows[cell(repeated)]], body.lines[repeated],
                    Quote(samples.levels[samples.codes[repeated]]),
                    Quote(features.levels[features.codes[repeated]]));
  }
  const std::int64_t cells = samples.size() * features.size();
  if (missing == Missing::kRefuse && cells > lines) {
    std::int64_t absent = 0;
    while (rows.contains(absent)) ++absent;
    return MissingCell(
        "this long table has no line for {} of its {} pairs, such as {} and {}. If they are zeros, "
        "add them; if they are missing, give ‹--missing mean› or ‹--missing drop›",
        cells - lines, cells, Quote(samples.levels[absent / features.size()]),
        Quote(features.levels[absent % features.size()]));
  }
  RETURN_IF_ERROR(CheckDenseShape(samples.size(), features.size()));
  constexpr std::int64_t kMaxCellsPerLine = 1000;
  if (cells / kMaxCellsPerLine > body.rows)
    return BadInput("this long table leaves nearly every pair out. Save it as a sparse .mtx file");
  const Buffer<double> values(cells);
  std::fill(values.begin(), values.end(), NAN);
  for (const auto& [at, r] : rows) values[at] = body.values[(r + 1) * body.width() - 1];

  View view{"", DenseMatrix{samples.size(), features.size(), values.Share()}, features.levels,
            samples.levels};
  view.origin.layout = fmt::format("a long table with its features in column {}, {}",
                                   layout.Argument(features.column), layout.description);
  view.origin.ids = "column " + layout.Argument(samples.column);
  view.origin.ids_in_column = true;
  view.origin.id_name = ColumnName(layout.header, samples.column);
  view.origin.reversible = !named;
  view.reading.dropped_columns = std::move(constants);
  if (named) view.reading.id_column = view.origin.id_name;
  return view;
}

}  // namespace sumcor
