#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "client/cli/commands.h"
#include "client/cli/display.h"
#include "client/cli/inputs.h"
#include "client/conform.h"
#include "client/new_samples.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "core/linalg/matrix_ops.h"
#include "core/model/agreement.h"
#include "core/model/retrieval.h"
#include "io/store/summary_json.h"
#include "io/text/text_features.h"

namespace sumcor {
namespace {

absl::StatusOr<Matrix> ScoreQuery(ThreadPool& pool, const Model& model,
                                  const Arguments& arguments) {
  ASSIGN_OR_RETURN(const ViewModel* from, FindView(model.data(), arguments.Get("from")));
  if (!from->text)
    return BadInput("view {} holds numbers. Give --from a text view", Quote(from->name));
  const std::string query = Join(arguments.All("QUERY"), " ");
  ASSIGN_OR_RETURN(const SparseMatrix words,
                   ApplyTextFeatures({{query}}, *from->text, from->feature_names));
  if (words.values.empty()) {
    return BadInput("view {} knows no word of {}. Check --from, or use other words",
                    Quote(from->name), Quote(query));
  }
  return Score(pool, *from, words);
}

std::vector<double> Distances(Matrix query, Matrix rows, bool cosine) {
  if (cosine) {
    query = UnitRows(query);
    rows = UnitRows(rows);
  }
  std::vector<double> distances(rows.rows());
  for (std::int64_t r = 0; r < rows.rows(); ++r) {
    const MatrixView row = rows.Rows(r, r + 1);
    if (!cosine) Combine(row, {{1, row}, {-1, query}});
    distances[r] = cosine ? std::max(1 - Dot(row, query), 0.0) : std::sqrt(Dot(row, row));
  }
  std::replace_if(
      distances.begin(), distances.end(), [](double x) { return std::isnan(x); },
      std::numeric_limits<double>::max());
  return distances;
}

absl::Status RunSearch(Arguments arguments) {
  ASSIGN_OR_RETURN(const int top, arguments.Integer("top", 5, 1, INT32_MAX));
  const std::string metric = arguments.Has("distance") ? arguments.Get("distance") : "cosine";
  if (metric != "cosine" && metric != "euclidean")
    return BadInput("--distance is {}, but must be cosine or euclidean", Quote(metric));
  ASSIGN_OR_RETURN(const Model model, Model::Load(arguments.Get("MODEL")));
  ThreadPool pool(0);
  ASSIGN_OR_RETURN(Matrix query, ScoreQuery(pool, model, arguments));
  arguments.Set("VIEW", arguments.All("in"));
  ASSIGN_OR_RETURN(const View corpus, ReadInputFor(model, arguments));
  std::vector<std::string> warnings;
  ASSIGN_OR_RETURN(Matrix scores, ScoreRows(pool, model.data(), corpus, warnings));
  fmt::print(stderr, "{}", FormatWarnings(warnings));

  const std::vector<double> distances =
      Distances(std::move(query), std::move(scores), metric == "cosine");
  std::vector<std::int64_t> order(distances.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](auto a, auto b) { return distances[a] < distances[b]; });
  order.resize(std::min<std::size_t>(top, order.size()));
  const auto* text = std::get_if<Text>(&corpus.data);
  const std::vector<std::string>& labels = text != nullptr ? text->lines : corpus.row_ids;
  std::vector<std::string> json;
  std::vector<std::vector<std::string>> table = {
      {"row", "distance", text != nullptr ? "text" : "id"}};
  for (const std::int64_t r : order) {
    const std::string label = labels.empty() ? "" : labels[r];
    json.push_back(fmt::format(R"({{"row": {}, "distance": {}, "text": {}}})", r + 1, distances[r],
                               JsonString(label)));
    table.push_back({std::to_string(r + 1), fmt::format("{:.3f}", distances[r]), Printable(label)});
  }
  fmt::print("{}", arguments.Has("json") ? "{\"matches\": [\n  " + Join(json, ",\n  ") + "\n]}\n"
                                         : FormatTable(table));
  return absl::OkStatus();
}

}  // namespace

Command SearchCommand() {
  return {
      "search", "Find the rows of one view that are nearest to a sentence in another",
      "Example: sumcor search languages.sumcor --from en --in de.txt \"save the file\"",
      WithReadFlags({{"MODEL", "", "A file that `sumcor fit` wrote", Arity::kRequired},
                     {"QUERY", "", "The sentence", Arity::kAtLeastOne},
                     {"--from", "NAME", "The text view in whose language the query is (required)",
                      Arity::kRequired},
                     {"--in", "VIEW", "FILE or NAME=FILE to search (required)", Arity::kRequired},
                     {"--top", "N", "How many rows to show (default: 5)"},
                     {"--distance", "cosine|euclidean", "(default: cosine)"},
                     {"--json", "", "Print JSON"}}),
      RunSearch};
}

}  // namespace sumcor
