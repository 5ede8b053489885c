#include "client/scoring.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "core/alignment.h"
#include "core/matrix_ops.h"
#include "core/metrics.h"
#include "core/status.h"
#include "core/string_util.h"
#include "core/view_util.h"
#include "io/text_features.h"

namespace sumcor {
namespace {

// For each of the model's features, its column in `view`, or −1 for zeros.
absl::StatusOr<std::vector<std::int64_t>> MatchColumns(const ViewModel& fitted, const View& view) {
  std::vector<std::int64_t> columns(fitted.features);
  if (fitted.feature_names.empty() || view.feature_names.empty()) {
    const int first_index = view.reading.first_index;
    if (first_index < 0 && ColumnsOf(view) != fitted.features) {
      return BadInput("{} has {}, but was fitted on {}. Give the same columns", Label(view),
                      Count(ColumnsOf(view), "column"), fitted.features);
    }
    const int shift = first_index >= 0 && fitted.reading.first_index >= 0
                          ? fitted.reading.first_index - first_index
                          : 0;
    for (std::int64_t c = 0; c < fitted.features; ++c)
      columns[c] = c + shift < ColumnsOf(view) ? c + shift : -1;
    return columns;
  }
  // Columns with one name keep their order.
  std::unordered_map<std::string_view, std::vector<std::int64_t>> named;
  for (std::int64_t c = ColumnsOf(view) - 1; c >= 0; --c) named[view.feature_names[c]].push_back(c);
  std::vector<std::string> missing;
  for (std::int64_t c = 0; c < fitted.features; ++c) {
    std::vector<std::int64_t>& candidates = named[fitted.feature_names[c]];
    if (candidates.empty()) {
      missing.push_back(fitted.feature_names[c]);
      continue;
    }
    columns[c] = candidates.back();
    candidates.pop_back();
  }
  if (missing.empty()) return columns;
  return BadInput("{} lacks {} of the model: {}. Add or rename {}", Label(view),
                  Count(std::ssize(missing), "column"), QuoteSome(missing),
                  missing.size() == 1 ? "it" : "them");
}

// The view in the model's columns, and under the model's rule for missing values if it has none.
absl::StatusOr<View> Conform(const ViewModel& fitted, View view) {
  RETURN_IF_ERROR(CheckLayout(view));
  const bool text = std::holds_alternative<Text>(view.data);
  if (text != fitted.text.has_value()) {
    return BadInput("{} holds {}, but was fitted on {}. Give the same kind of data", Label(view),
                    text ? "text" : "numbers", text ? "numbers" : "text");
  }
  if (text) return view;
  if (view.missing == Missing::kRefuse) view.missing = fitted.missing;
  ASSIGN_OR_RETURN(const std::vector<std::int64_t> columns, MatchColumns(fitted, view));
  const bool as_is = std::ssize(columns) == ColumnsOf(view) && columns[0] == 0 &&
                     std::is_sorted(columns.begin(), columns.end());
  if (!as_is) view = SelectColumns(view, columns);
  RETURN_IF_ERROR(CheckView(view));
  return view;
}

struct Scored {
  Matrix scores;
  RowInfo rows;
};

absl::StatusOr<Scored> ScoreRows(ThreadPool& pool, const ModelData& model, const View& given) {
  const absl::StatusOr<const ViewModel*> found = FindView(model, given.name);
  if (!found.ok()) return given.source.empty() ? found.status() : At(given.source, found.status());
  const ViewModel& fitted = **found;
  ASSIGN_OR_RETURN(View view, Conform(fitted, given));
  RowInfo rows = RowInfo::Of(view);
  if (fitted.text) {
    ASSIGN_OR_RETURN(view.data, ApplyTextFeatures(std::get<Text>(view.data), *fitted.text,
                                                  fitted.feature_names));
  }
  return Scored{Score(pool, fitted, view), std::move(rows)};
}

void AddShare(const Retrieval& part, double share, Retrieval& total) {
  total.aroc += share * part.aroc;
  total.nearest_neighbour += share * part.nearest_neighbour;
}

}  // namespace

absl::StatusOr<const ViewModel*> FindView(const ModelData& model, std::string_view name) {
  std::vector<std::string> names;
  for (const ViewModel& view : model.views) {
    if (view.name == name) return &view;
    names.push_back(view.name);
  }
  return BadInput("the model has no view named {}. Its views are {}; name one, as in NAME=FILE",
                  Quote(name), QuoteSome(names));
}

absl::StatusOr<Matrix> ScoreView(ThreadPool& pool, const ModelData& model, const View& view) {
  ASSIGN_OR_RETURN(Scored scored, ScoreRows(pool, model, view));
  for (const std::int64_t r : scored.rows.unwanted)
    std::fill_n(scored.scores.row<double>(r), scored.scores.cols(), NAN);
  return std::move(scored.scores);
}

absl::StatusOr<Evaluation> EvaluateViews(ThreadPool& pool, const ModelData& model,
                                         const std::vector<View>& views, bool retrieval,
                                         const std::stop_token& stop) {
  RETURN_IF_ERROR(CheckViewNames(NamesOf(views)));
  std::vector<Scored> scored(views.size());
  std::vector<const RowInfo*> rows(views.size());
  RETURN_IF_ERROR(pool.TryFor(std::ssize(views), [&](std::int64_t i) -> absl::Status {
    ASSIGN_OR_RETURN(scored[i], ScoreRows(pool, model, views[i]));
    rows[i] = &scored[i].rows;
    return absl::OkStatus();
  }));
  ASSIGN_OR_RETURN(const Alignment alignment, Align(rows));
  if (alignment.samples < 2)
    return BadInput("{} has fewer than 2 rows, too few to correlate. Give more", Label(views[0]));
  std::vector<Matrix> scores;
  for (std::size_t i = 0; i < views.size(); ++i) {
    const Matrix all = std::move(scored[i].scores);
    scores.emplace_back(alignment.samples, all.cols());
    for (std::int64_t s = 0; s < alignment.samples; ++s)
      std::copy_n(all.row<double>(alignment.RowOf(i, s)), all.cols(), scores[i].row<double>(s));
  }
  const HeldOut agreement = MeasureHeldOut(pool, {scores.begin(), scores.end()});
  Evaluation evaluation{agreement.rows,    agreement.captured, agreement.correlations, {}, {}, {},
                        alignment.warnings};

  const double share = 1.0 / static_cast<double>(views.size() * (views.size() - 1));
  for (std::size_t i = 0; i < views.size(); ++i) {
    for (const std::string& note : views[i].notes)
      evaluation.warnings.push_back(Label(views[i].name, "") + ": " + note);
    for (std::size_t j = i + 1; retrieval && j < views.size(); ++j) {
      if (stop.stop_requested()) return absl::CancelledError("interrupted");
      const auto [there, back] = MeasureRetrieval(pool, scores[i], scores[j]);
      evaluation.pairs.push_back({views[i].name, views[j].name, there.euclidean, there.cosine});
      evaluation.pairs.push_back({views[j].name, views[i].name, back.euclidean, back.cosine});
    }
  }
  for (const PairEvaluation& pair : evaluation.pairs) {
    AddShare(pair.euclidean, share, evaluation.euclidean);
    AddShare(pair.cosine, share, evaluation.cosine);
  }

  return evaluation;
}

}  // namespace sumcor
