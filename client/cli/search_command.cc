#include <variant>

#include "client/cli/commands.h"
#include "client/cli/display.h"
#include "client/cli/inputs.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "sumcor/json.h"
#include "sumcor/write.h"

namespace sumcor {
namespace {

absl::StatusOr<View> ReadSearched(const Model& model, Arguments arguments,
                                  const std::string& view) {
  arguments.Set("VIEW", {view});
  if (arguments.Has("output")) RETURN_IF_ERROR(CheckOutput(arguments.Get("output"), arguments));
  return ReadInputFor(model, arguments);
}

absl::StatusOr<View> ReadQueries(const Model& model, const Arguments& arguments) {
  if (arguments.Has("queries") == arguments.Has("QUERY"))
    return BadInput("give either a sentence, or --queries with a file of them");
  const std::string name = arguments.Get("from");
  if (arguments.Has("queries"))
    return ReadSearched(model, arguments,
                        (name.empty() ? "" : name + "=") + arguments.Get("queries"));
  if (name.empty())
    return BadInput("--from is required. Name the view in whose language the sentence is");
  for (const ViewSummary& view : model.summary().views) {
    if (view.name == name && KindNamed(view.kind) != ViewKind::kText)
      return BadInput("view {} holds numbers. Give --from a text view", Quote(name));
  }
  return View{name, Text{{Join(arguments.All("QUERY"), " ")}}};
}

absl::StatusOr<View> ReadScores(const Arguments& arguments) {
  const std::string path = arguments.Get("scores");
  ASSIGN_OR_RETURN(View scores, ReadView(path));
  if (scores.kind() == ViewKind::kDense) return scores;
  return BadInput("{} holds no scores. Give --scores a file that `sumcor transform` wrote", path);
}

const std::vector<std::string>& LinesOrIds(const View& view) {
  const auto* text = std::get_if<Text>(&view.data);
  return text != nullptr ? text->lines : view.row_ids;
}

absl::Status WriteMatches(const Matches& matches, const View& queries, const View& corpus,
                          const std::string& path) {
  Table table{{}, {"rank", "row", "distance"}, {}};
  for (const View* view : {&queries, &corpus}) {
    if (LinesOrIds(*view).empty()) continue;
    table.labels[std::ssize(table.columns)] = LinesOrIds(*view);
    table.columns.push_back(fmt::format("{}{}", view == &queries ? "query_" : "",
                                        view->kind() == ViewKind::kText ? "text" : "id"));
  }
  std::vector<double> values;
  for (std::int64_t at = 0; at < std::ssize(matches.rows); ++at) {
    if (matches.rows[at] < 0) continue;
    const std::int64_t query = at / matches.top;
    const auto row = static_cast<double>(matches.rows[at]);
    table.row_ids.push_back(std::to_string(query + 1));
    values.insert(values.end(),
                  {static_cast<double>(at % matches.top + 1), row + 1, matches.distances[at]});
    if (!LinesOrIds(queries).empty()) values.push_back(static_cast<double>(query));
    if (!LinesOrIds(corpus).empty()) values.push_back(row);
  }
  table.values = {std::ssize(table.row_ids), std::ssize(table.columns), std::move(values)};
  return WriteMatrix(path, table, "query");
}

void PrintMatches(const Matches& matches, const View& corpus, bool as_json) {
  const std::vector<std::string>& labels = LinesOrIds(corpus);
  std::vector<std::string> json;
  std::vector<std::vector<std::string>> table = {
      {"row", "distance", corpus.kind() == ViewKind::kText ? "text" : "id"}};
  for (std::int64_t at = 0; at < std::ssize(matches.rows); ++at) {
    const std::int64_t r = matches.rows[at];
    if (r < 0) continue;
    const std::string label = labels.empty() ? "" : labels[r];
    json.push_back(fmt::format(R"({{"query": {}, "row": {}, "distance": {}, "text": {}}})",
                               at / matches.top + 1, r + 1, matches.distances[at],
                               JsonString(label)));
    table.push_back(
        {std::to_string(r + 1), fmt::format("{:.3f}", matches.distances[at]), Printable(label)});
  }
  fmt::print("{}",
             as_json ? "{\"matches\": [\n  " + Join(json, ",\n  ") + "\n]}\n" : FormatTable(table));
}

absl::Status RunSearch(const Arguments& arguments) {
  SearchOptions options;
  ASSIGN_OR_RETURN(options.top, arguments.Integer("top", options.top, 1, INT32_MAX));
  if (arguments.Has("distance")) {
    ASSIGN_OR_RETURN(options.distance, ParseDistance(arguments.Get("distance")));
  }
  const std::string output = arguments.Has("output") ? arguments.Get("output") : "-";
  RETURN_IF_ERROR(CheckMatrixPath(output));
  if (arguments.Has("output") && arguments.Has("json"))
    return BadInput("give -o or --json, not both");
  ASSIGN_OR_RETURN(const Model model, Model::Load(arguments.Get("MODEL")));
  ASSIGN_OR_RETURN(const View queries, ReadQueries(model, arguments));
  if (!arguments.Has("in") && !arguments.Has("scores"))
    return BadInput("--in is required. Name the file to search, or give its --scores");
  ASSIGN_OR_RETURN(const View stored, arguments.Has("scores") ? ReadScores(arguments) : View());
  ASSIGN_OR_RETURN(const View corpus, arguments.Has("in")
                                          ? ReadSearched(model, arguments, arguments.Get("in"))
                                          : stored);
  ProgressDisplay display(kQuietSeconds);
  const Control control{.on_step = display.Steps()};
  ASSIGN_OR_RETURN(
      const Matches matches,
      arguments.Has("scores")
          ? model.SearchScores(queries, std::get<DenseMatrix>(stored.data),
                               arguments.Has("in") ? &corpus : nullptr, options, control)
          : model.Search(queries, corpus, options, control));
  display.Clear();
  fmt::print(stderr, "{}", FormatWarnings(matches.warnings));
  if (!arguments.Has("json") && (arguments.Has("output") || arguments.Has("queries")))
    return WriteMatches(matches, queries, corpus, output);
  PrintMatches(matches, corpus, arguments.Has("json"));
  return absl::OkStatus();
}

}  // namespace

Command SearchCommand() {
  return {
      "search",
      "Find the rows of one view that are nearest to a sentence, or to each row of another",
      "Examples:\n"
      "  sumcor search languages.sumcor --from en --in de.txt \"save the file\"\n"
      "  sumcor search languages.sumcor --queries en.txt --in de.txt --distance csls -o pairs.csv",
      WithReadFlags(
          {{"MODEL", "", "A file that `sumcor fit` wrote", Arity::kRequired},
           {"QUERY", "", "A sentence", Arity::kAny},
           {"--from", "NAME", "The view that the sentence or the queries belong to"},
           {"--queries", "VIEW", "FILE or NAME=FILE, each row of which is a query"},
           {"--in", "VIEW", "FILE or NAME=FILE to search"},
           {"--scores", "FILE", "What `sumcor transform` wrote for it, to save scoring it again"},
           {"--top", "N", "How many rows to give for each query (default: 5)"},
           {"--distance", "cosine|euclidean|csls", "(default: cosine)"},
           {"-o,--output", "OUT", "Write the matches as a .csv or .tsv table"},
           {"--json", "", "Print JSON"}}),
      RunSearch};
}

}  // namespace sumcor
