#include "io/graph_file.h"

#include <map>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "core/data/view_checks.h"
#include "io/base/encoding.h"
#include "io/table/cells.h"

namespace sumcor {

absl::StatusOr<std::vector<Edge>> ParseGraph(const Bytes& bytes, const View& view) {
  if (view.cols() == 0)
    return BadInput("a graph joins numeric columns, but the view is text. Leave out ‹--graph›");
  ASSIGN_OR_RETURN(const std::string text, DecodeList(bytes));
  std::map<std::string, std::int32_t> numbers;
  for (const std::string& name : view.feature_names)
    numbers.emplace(name, &name - view.feature_names.data());
  const auto find = [&](const Cell& cell) -> std::optional<std::int32_t> {
    if (const auto named = numbers.find(cell.Unescaped()); named != numbers.end())
      return named->second;
    const std::int32_t number = ParseNumber<std::int32_t>(cell.text).value_or(0);
    return number >= 1 && number <= view.cols() ? std::optional(number - 1) : std::nullopt;
  };

  std::vector<Edge> edges;
  RecordReader reader(text, FirstDelimiter(text));
  bool first = true;
  for (Record row; reader.Next(row);) {
    if (row.comment() && !find(row.cells[0])) continue;
    if (row.width() != 2 && row.width() != 3) {
      return BadInput("line {} has {}. Give two features, and perhaps a weight", row.line,
                      Count(row.width(), "field"));
    }
    const std::optional<std::int32_t> a = find(row.cells[0]);
    const std::optional<std::int32_t> b = find(row.cells[1]);
    const std::optional<double> weight = row.width() == 2 ? 1.0 : ParseCell(row.cells[2].text, '.');
    const bool header = !a && !b && !IsNumber(row.cells[0].text) && (row.width() == 2 || !weight);
    if (std::exchange(first, false) && header) continue;
    if (!a || !b) {
      return BadInput(
          "line {}: {} is no column of the view. Use its name, or its number from 1 to {}",
          row.line, Quote(row.cells[a ? 1 : 0].text), view.cols());
    }
    edges.push_back({*a, *b, weight.value_or(-1)});
    if (!IsValid(edges.back(), view.cols())) {
      return BadInput("line {}: the weight {} must be a number from 0 to 1e9", row.line,
                      Quote(row.cells[2].text));
    }
  }
  if (edges.empty()) return BadInput("it lists no edges. Give two features on each line");
  return edges;
}

}  // namespace sumcor
