#include "client/search.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <variant>

#include "client/conform.h"
#include "client/new_samples.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/steps.h"
#include "core/base/tuning.h"
#include "core/data/subset.h"
#include "core/data/view.h"
#include "core/data/view_checks.h"
#include "core/linalg/matrix_ops.h"
#include "core/model/neighbours.h"
#include "core/model/scorer.h"
#include "core/text/text_features.h"

namespace sumcor {
namespace {

constexpr const char* kCureForScores = "Make them again with this model";

struct Searchable {
  RowList rows;
  Matrix scores;
  std::int64_t total = 0;  // With the rows that were left out.
};

// A line with no known word would score as the mean does, and so match whatever else is empty.
absl::StatusOr<Searchable> SearchableRows(ThreadPool& pool, const ModelData& model,
                                          const View& view, Warnings& warnings) {
  RowList empty;
  Warnings notes;
  ASSIGN_OR_RETURN(const Matrix scores, ScoreRows(pool, model, view, notes, &empty));
  const auto* const text = std::get_if<Text>(&view.data);
  if (!empty.empty()) {
    notes.Remove(code::kUnknownWords);
    notes.Remove(code::kIncompleteScores);
  }
  warnings.Add(notes);
  Searchable found{{}, {}, scores.rows()};
  const std::int64_t unknown = std::ssize(empty);
  for (std::int64_t r = 0; r < scores.rows(); ++r) {
    if (!std::isnan(scores(r, 0)) && !std::ranges::binary_search(empty, r)) found.rows.push_back(r);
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

// Leaves out what `transform` gives a row with no value, or a line with no known word.
absl::StatusOr<Searchable> StoredRows(ThreadPool& pool, const ModelData& model,
                                      const DenseMatrix& scores, const View* corpus) {
  const std::int64_t components = std::ssize(model.summary.correlations);
  RETURN_IF_ERROR(CheckLayout({"scores", scores}));
  if (scores.cols != components)
    return BadInput("the scores have {}, but the model has {}. {}", Count(scores.cols, "column"),
                    Count(components, "component"), kCureForScores);
  const double* empty = nullptr;
  if (const ViewModel* view =
          corpus == nullptr ? nullptr : FindView(model, corpus->name).value_or(nullptr);
      view != nullptr && view->text)
    empty = Scorer::Of(pool, *view).intercept().data();
  Searchable found{{}, Matrix(scores.rows, components), scores.rows};
  for (std::int64_t r = 0; r < scores.rows; ++r) {
    const double* const row = scores.values.data() + r * components;
    const auto same = [](double a, double b) { return std::abs(a - b) < 1e-5; };
    if (!std::isfinite(std::inner_product(row, row + components, row, 0.0)) ||
        (empty != nullptr && std::equal(row, row + components, empty, same)))
      continue;
    std::copy_n(row, components, found.scores.row<double>(std::ssize(found.rows)));
    found.rows.push_back(r);
  }
  if (found.rows.empty()) return BadInput("no row of the scores holds numbers. {}", kCureForScores);
  return found;
}

absl::Status CheckStored(ThreadPool& pool, const ModelData& model, const Searchable& stored,
                         const View& corpus, Warnings& warnings) {
  constexpr std::int64_t kSample = 64;
  constexpr double kPlainlyOther = 0.5;

  const std::int64_t count = std::min(kSample, std::ssize(stored.rows));
  RowList places(count);
  RowList rows(count);
  for (std::int64_t i = 0; i < count; ++i)
    rows[i] = stored.rows[places[i] = i * std::ssize(stored.rows) / count];
  RETURN_IF_ERROR(CheckLayout(corpus));
  Warnings ignored;
  ASSIGN_OR_RETURN(const Matrix fresh, ScoreRows(pool, model, SelectRows(corpus, rows), ignored));
  double products = 0;
  double squares = 0;
  for (std::int64_t i = 0; i < count; ++i) {
    const MatrixView old = stored.scores.Rows(places[i], places[i] + 1);
    squares += Dot(old, old);
    if (std::isnan(fresh(i, 0))) continue;
    products += Dot(old, fresh.Rows(i, i + 1));
    squares += Dot(fresh.Rows(i, i + 1), fresh.Rows(i, i + 1));
  }
  const double agreement = squares > 0 ? 2 * products / squares : 1;
  if (agreement >= tuning::kLeastAgreement) return absl::OkStatus();
  const std::string text =
      fmt::format("the stored scores agree at only {:.2f} with those that this model gives {}",
                  agreement, Label(corpus));
  // A search knows no covariates, which `transform` took out.
  if (agreement < kPlainlyOther && !model.covariates)
    return BadInput(
        "{}, so they belong to another model or to other rows. {}, or fit with ‹--align›", text,
        kCureForScores);
  Warn(warnings, code::kStaleScores, "{}. {}", text, kCureForScores);
  return absl::OkStatus();
}

absl::StatusOr<Matches> SearchIn(ThreadPool& pool, const ModelData& model, const View& queries,
                                 const Searchable& in, const SearchOptions& options,
                                 const OnStep& on_step) {
  if (options.top < 1) return BadInput("‹--top› is {}, but must be at least 1", options.top);
  Matches all;
  ASSIGN_OR_RETURN(const Searchable from, SearchableRows(pool, model, queries, all.warnings));
  if (options.distance == Distance::kCsls && from.rows.size() <= 10)
    all.warnings.Add(
        code::kFewQueries,
        "CSLS learns from the queries which rows are near to everything, so it needs many. With so "
        "few, prefer cosine");
  const Matches found = FindNearest(pool, from.scores, in.scores.Rows(0, std::ssize(in.rows)),
                                    options, Counting(on_step, "search", "searching: part"));
  all.top = std::min<std::int64_t>(options.top, in.total);
  all.rows.assign(queries.rows() * all.top, -1);
  all.distances.assign(all.rows.size(), NAN);
  for (std::int64_t at = 0; at < std::ssize(found.rows); ++at) {
    const std::int64_t place = from.rows[at / found.top] * all.top + at % found.top;
    all.rows[place] = in.rows[found.rows[at]];
    all.distances[place] = found.distances[at];
  }
  return all;
}

}  // namespace

absl::StatusOr<Matches> SearchViews(ThreadPool& pool, const ModelData& model, const View& queries,
                                    const View& corpus, const SearchOptions& options,
                                    const OnStep& on_step) {
  Warnings warnings;
  ASSIGN_OR_RETURN(const Searchable in, SearchableRows(pool, model, corpus, warnings));
  ASSIGN_OR_RETURN(Matches matches, SearchIn(pool, model, queries, in, options, on_step));
  matches.warnings.Add(warnings);
  return matches;
}

absl::StatusOr<Matches> SearchStored(ThreadPool& pool, const ModelData& model, const View& queries,
                                     const DenseMatrix& scores, const View* corpus,
                                     const SearchOptions& options, const OnStep& on_step) {
  // A slim model may lack the corpus's view.
  const bool checks = corpus != nullptr && (!model.slim || FindView(model, corpus->name).ok());
  Warnings warnings;
  ASSIGN_OR_RETURN(const Searchable in, StoredRows(pool, model, scores, corpus));
  if (corpus != nullptr && corpus->rows() != in.total)
    return BadInput("the scores have {}, but {} has {}. {}", Count(in.total, "row"), Label(*corpus),
                    corpus->rows(), kCureForScores);
  if (checks) RETURN_IF_ERROR(CheckStored(pool, model, in, *corpus, warnings));
  if (!checks)
    warnings.Add(code::kStaleScores,
                 "nothing shows that the scores belong to this model. To have that checked, give "
                 "their rows too, and a model that has their view");
  ASSIGN_OR_RETURN(Matches matches, SearchIn(pool, model, queries, in, options, on_step));
  matches.warnings.Add(warnings);
  return matches;
}

}  // namespace sumcor
