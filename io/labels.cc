#include "io/labels.h"

#include <algorithm>
#include <unordered_map>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "io/base/encoding.h"
#include "io/table/cells.h"

namespace sumcor {
namespace {

using Rows = std::vector<std::vector<std::string>>;

absl::StatusOr<Rows> ReadRows(const Bytes& bytes) {
  ASSIGN_OR_RETURN(const std::string text, DecodeList(bytes));
  const char delimiter = FirstDelimiter(text);
  RecordReader reader(text,
                      delimiter == ' ' ? '\t' : delimiter);  // A label may hold spaces.
  Rows rows;
  for (Record record; reader.Next(record);) {
    rows.emplace_back();
    for (const Cell& cell : record.cells) rows.back().push_back(cell.Unescaped());
    if (rows.size() == 2 && rows[0].size() + 1 == rows[1].size())
      rows[0].insert(rows[0].begin(), "");  // R's header
    if (rows.back().size() != rows[0].size()) {
      return BadInput("line {} has {}, not {}. Give every row the same fields", record.line,
                      Count(record.width(), "field"), rows[0].size());
    }
  }
  if (rows.empty()) return BadInput("it holds no labels. Check the file");
  return rows;
}

}  // namespace

absl::StatusOr<Labels> ParseLabels(const Bytes& bytes, const std::string& column,
                                   const ScoreSample& sample) {
  if (sample.rows.empty())
    return BadInput(
        "the model was fitted on a covariance, and holds no samples to colour. Leave out the "
        "labels");
  ASSIGN_OR_RETURN(const Rows rows, ReadRows(bytes));
  std::unordered_map<std::string_view, std::size_t> by_id;
  for (std::size_t r = 0; r < rows.size(); ++r) by_id.emplace(rows[r][0], r);
  const bool has_ids = rows[0].size() > 1 && by_id.size() == rows.size();
  const bool match_ids = has_ids && !sample.ids.empty();
  const bool header = match_ids ? std::count(sample.ids.begin(), sample.ids.end(), rows[0][0]) == 0
                                : std::ssize(rows) > sample.file_rows;
  if (!match_ids && std::ssize(rows) - (header ? 1 : 0) != sample.file_rows) {
    return BadInput(
        "it has {}, but the first view had {} rows. Give one label for each row, or a table with "
        "each ID once",
        Count(std::ssize(rows), "line"), sample.file_rows);
  }
  std::size_t at = has_ids ? 1 : 0;
  if (!column.empty()) at = std::find(rows[0].begin(), rows[0].end(), column) - rows[0].begin();
  if (at == rows[0].size())
    return BadInput("it has no column {}. Its first line has {}", Quote(column),
                    QuoteSome(rows[0]));

  Labels labels{header ? rows[0][at] : "label", std::vector<std::string>(sample.rows.size())};
  for (std::size_t s = 0; s < sample.rows.size(); ++s) {
    if (!match_ids) {
      if (sample.rows[s] >= 0) labels.values[s] = rows[sample.rows[s] + (header ? 1 : 0)][at];
    } else if (const auto found = by_id.find(sample.ids[s]); found != by_id.end()) {
      labels.values[s] = rows[found->second][at];
    }
  }
  if (match_ids && std::none_of(sample.ids.begin(), sample.ids.end(),
                                [&](const std::string& id) { return by_id.contains(id); })) {
    return BadInput("its first column has none of the model's IDs, such as {}. Put the IDs there",
                    Quote(sample.ids[0]));
  }
  return labels;
}

}  // namespace sumcor
