#include "client/search.h"

#include <algorithm>
#include <cmath>
#include <variant>

#include "client/conform.h"
#include "client/new_samples.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/steps.h"
#include "core/data/subset.h"
#include "core/data/view.h"
#include "core/model/neighbours.h"
#include "core/text/text_features.h"

namespace sumcor {
namespace {

struct Searchable {
  RowList rows;
  Matrix scores;
};

// A line with no known word would score as the mean does, and so match whatever else is empty.
absl::StatusOr<Searchable> SearchableRows(ThreadPool& pool, const ModelData& model,
                                          const View& view, Warnings& warnings) {
  ASSIGN_OR_RETURN(const Matrix scores, ScoreRows(pool, model, view, warnings));
  ASSIGN_OR_RETURN(const ViewModel* const fitted, FindView(model, view.name));
  SparseMatrix words;
  const auto* const text = std::get_if<Text>(&view.data);
  if (text != nullptr && fitted->text) {
    ASSIGN_OR_RETURN(words, ApplyTextFeatures(*text, *fitted->text, fitted->feature_names));
  }
  Searchable found;
  std::int64_t unknown = 0;
  for (std::int64_t r = 0; r < scores.rows(); ++r) {
    const bool known = words.rows == 0 || words.row_starts[r + 1] > words.row_starts[r];
    unknown += known ? 0 : 1;
    if (known && !std::isnan(scores(r, 0))) found.rows.push_back(r);
  }
  if (text != nullptr && text->lines.size() == 1 && unknown == 1)
    return BadInput("{} knows no word of {}. Check that it is the right view, or use other words",
                    Label(view), Quote(text->lines[0]));
  if (found.rows.empty()) {
    return BadInput("{}: the model knows no {} in it. Check that it is given as the right view",
                    Label(view), text != nullptr ? "word" : "row");
  }
  if (unknown > 0)
    Warn(warnings, code::kLeftOutRows, "{}: left out {} with no known word", Label(view),
         Count(unknown, "line"));
  found.scores = PickRows(scores, found.rows);
  return found;
}

}  // namespace

absl::StatusOr<Matches> SearchViews(ThreadPool& pool, const ModelData& model, const View& queries,
                                    const View& corpus, const SearchOptions& options,
                                    const OnStep& on_step) {
  if (options.top < 1) return BadInput("‹--top› is {}, but must be at least 1", options.top);
  Matches all;
  ASSIGN_OR_RETURN(const Searchable from, SearchableRows(pool, model, queries, all.warnings));
  ASSIGN_OR_RETURN(const Searchable in, SearchableRows(pool, model, corpus, all.warnings));
  if (options.distance == Distance::kCsls && from.rows.size() <= 10)
    all.warnings.Add(
        code::kFewQueries,
        "CSLS learns from the queries which rows are near to everything, so it needs many. With so "
        "few, prefer cosine");
  const Matches found = FindNearest(pool, from.scores, in.scores, options,
                                    Counting(on_step, "search", "searching: part"));
  all.top = std::min<std::int64_t>(options.top, corpus.rows());
  all.rows.assign(queries.rows() * all.top, -1);
  all.distances.assign(all.rows.size(), NAN);
  for (std::int64_t at = 0; at < std::ssize(found.rows); ++at) {
    const std::int64_t place = from.rows[at / found.top] * all.top + at % found.top;
    all.rows[place] = in.rows[found.rows[at]];
    all.distances[place] = found.distances[at];
  }
  return all;
}

}  // namespace sumcor
