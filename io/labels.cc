#include "io/labels.h"

#include <algorithm>
#include <map>
#include <unordered_set>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "core/matching/alignment.h"
#include "io/read.h"
#include "io/table/sample.h"

namespace sumcor {
namespace {

using TextColumns = std::vector<Origin::Labels>;

absl::StatusOr<View> ReadTextColumns(const Bytes& bytes, std::optional<bool> header,
                                     char delimiter) {
  // A reader may overwrite its bytes.
  return ParseView(Bytes::CopyOf(bytes.view()), "",
                   {.decimal = '.', .header = header, .delimiter = delimiter}, ReadFile,
                   {.as_text = true});
}

// The column that has most of the samples' IDs, or −1.
std::int64_t ColumnOfIds(const TextColumns& columns,
                         const std::unordered_set<std::string_view>& ids) {
  std::int64_t best = -1;
  std::size_t most = 0;
  for (std::int64_t c = 0; columns.size() > 1 && c < std::ssize(columns); ++c) {
    std::unordered_set<std::string_view> found;
    for (const std::string& cell : columns[c].values) {
      if (ids.contains(CanonicalId(cell))) found.insert(CanonicalId(cell));
    }
    // Labels such as 1, 2 and 3 may be IDs too.
    if (found.size() > most && DistinctShare(columns[c].values) > 0.3)
      std::tie(best, most) = std::pair(c, found.size());
  }
  return best;
}

bool AllDiffer(const Origin::Labels& column) { return DistinctShare(column.values) == 1; }

bool AreRowNumbers(const Origin::Labels& column) {
  const auto whole = [](const std::string& cell) {
    return ParseNumber<std::int64_t>(cell).has_value();
  };
  return CountsFrom(column.values) >= 0 ||
         (column.column.empty() && AllDiffer(column) && std::ranges::all_of(column.values, whole));
}

absl::StatusOr<const Origin::Labels*> ColumnOfLabels(const TextColumns& columns,
                                                     const std::string& name, std::int64_t ids) {
  std::vector<std::string> names;
  for (const Origin::Labels& column : columns) {
    // Row numbers may stand before the IDs, and spreadsheets leave blank columns.
    const bool usable = std::ssize(names) != ids && DistinctShare(column.values) > 0 &&
                        (&column == &columns.back() || !AreRowNumbers(column));
    if (name.empty() ? usable : column.column == name) return &column;
    names.push_back(column.column);
  }
  if (name.empty()) return BadInput("it holds no labels. Check the file");
  return BadInput("it has no column {}. Its first line has {}", Quote(name), QuoteSome(names));
}

// For each sample, its row or −1.
absl::StatusOr<RowList> RowsById(const Origin::Labels& ids, const ScoreSample& sample) {
  const RowInfo samples{"samples", "", std::ssize(sample.ids), sample.ids,
                        {},        0,  {.id_name = "id"}};
  const RowInfo table{"labels",
                      "",
                      std::ssize(ids.values),
                      ids.values,
                      {},
                      0,
                      {.ids = "column " + Quote(ids.column), .id_name = "id"}};
  ASSIGN_OR_RETURN(const Alignment alignment, Align({&samples, &table}, {SampleRule::kAll}));
  RowList rows(sample.rows.size(), -1);
  for (std::int64_t s = 0; s < alignment.samples; ++s) {
    if (alignment.Has(0, s) && alignment.Has(1, s))
      rows[alignment.RowOf(0, s)] = alignment.RowOf(1, s);
  }
  return rows;
}

RowList ThroughRowNumbers(const std::vector<std::string>& numbers, RowList rows) {
  std::map<std::int64_t, std::int64_t> places;
  for (const std::string& number : numbers)
    places.emplace(ParseNumber<std::int32_t>(number).value_or(-1), places.size());
  const std::int64_t first = places.begin()->first;
  if (places.size() != numbers.size() || first < 0 || first > 1 ||
      places.rbegin()->first - first + 1 != std::ssize(numbers))
    return rows;
  for (std::int64_t& row : rows) row = row < 0 ? row : places[row + first];
  return rows;
}

// The number of rows tells whether there is a header, and a label may hold spaces.
absl::StatusOr<View> ReadByPosition(const Bytes& bytes, const View& guess,
                                    const ScoreSample& sample) {
  const char delimiter = guess.reading.delimiter == ' ' ? '\t' : guess.reading.delimiter;
  for (const bool header : {false, true}) {
    absl::StatusOr<View> table = ReadTextColumns(bytes, header, delimiter);
    if (table.ok() && table->rows() == sample.file_rows) return table;
  }
  return BadInput(
      "it has {}, but the first view had {} rows. Give one label for each row, or a table with "
      "each ID once",
      Count(guess.rows(), "label"), sample.file_rows);
}

absl::StatusOr<Labels> MatchLabels(const Bytes& bytes, View table, const std::string& column,
                                   const ScoreSample& sample) {
  std::unordered_set<std::string_view> known;
  for (const std::string& id : sample.ids) known.insert(CanonicalId(id));
  known.erase("");
  std::int64_t ids = ColumnOfIds(table.origin.spare, known);
  if (ids >= 0 && known.contains(CanonicalId(table.origin.spare[ids].column))) {
    ASSIGN_OR_RETURN(table, ReadTextColumns(bytes, false, table.reading.delimiter));
    ids = ColumnOfIds(table.origin.spare, known);
  }
  const bool by_id = ids >= 0;
  RowList rows = sample.rows;
  if (by_id) {
    ASSIGN_OR_RETURN(rows, RowsById(table.origin.spare[ids], sample));
  } else {
    const TextColumns& guess = table.origin.spare;
    const auto names_samples = [](const Origin::Labels& x) {
      return AllDiffer(x) && (CountsFrom(x.values) < 0 || !x.column.empty());
    };
    if (!known.empty() && guess.size() > 1 && table.reading.delimiter != ' ' &&
        std::ranges::any_of(guess, names_samples))
      return BadInput("it has none of the model's IDs, such as {}. Put the IDs in its first column",
                      Quote(sample.ids[0]));
    ASSIGN_OR_RETURN(table, ReadByPosition(bytes, table, sample));
    if (table.origin.spare.size() > 1 && AllDiffer(table.origin.spare[0])) ids = 0;
    // Row numbers that a sorted table has kept still say which row is which.
    if (ids == 0 && table.origin.spare[0].column.empty())
      rows = ThroughRowNumbers(table.origin.spare[0].values, rows);
  }
  ASSIGN_OR_RETURN(const Origin::Labels* const chosen,
                   ColumnOfLabels(table.origin.spare, column, ids));
  Labels labels{chosen->column.empty() ? "label" : chosen->column,
                {},
                !by_id && (!known.empty() || ids >= 0)};
  for (const std::int64_t row : rows) labels.values.push_back(row < 0 ? "" : chosen->values[row]);
  return labels;
}

}  // namespace

absl::StatusOr<Labels> ParseLabels(const Bytes& bytes, const std::string& column,
                                   const ScoreSample& sample) {
  if (sample.rows.empty())
    return BadInput(
        "the model was fitted on a covariance, and holds no samples to colour. Leave out the "
        "labels");
  absl::StatusOr<View> table = ReadTextColumns(bytes, std::nullopt, 0);
  // One label a line, some of them with spaces.
  if (!table.ok() && bytes.view().find_first_of(",;\t") == std::string_view::npos)
    table = ReadTextColumns(bytes, std::nullopt, '\t');
  RETURN_IF_ERROR(table.status());
  if (table->origin.spare.empty()) return BadInput("it is no table. Save the labels as CSV");
  return MatchLabels(bytes, *std::move(table), column, sample);
}

}  // namespace sumcor
