#include "client/new_samples.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "client/conform.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/data/view_checks.h"
#include "core/model/drift.h"

namespace sumcor {
namespace {

struct Conformed {
  const FeatureMap* fitted = nullptr;
  View view;
  RowInfo rows;
  RowList unknown;  // Lines with no known word, blank or not.
};

template <typename Found>
Found Named(const View& view, const Found& found) {
  return found.ok() || view.source.empty() ? found : At(view.source, found.status());
}

absl::StatusOr<Conformed> ConformTo(const ModelData& model, const View& given) {
  Conformed conformed;
  ASSIGN_OR_RETURN(conformed.fitted, Named(given, FindInput(model, given.name)));
  ASSIGN_OR_RETURN(conformed.view, Conform(*conformed.fitted, given));
  conformed.rows = RowInfo::Of(conformed.view);
  return conformed;
}

// Takes the view's data.
absl::StatusOr<Matrix> ScoreConformed(ThreadPool& pool, const ViewModel& fitted, Conformed& given,
                                      const MatrixView& covariates) {
  const Scorer& scorer = Scorer::Of(pool, fitted);
  ASSIGN_OR_RETURN(const NormalizedView rows, scorer.Apply(std::move(given.view)));
  WarnOfDrift(scorer, rows, given.rows.notes);
  for (std::int64_t r = 0; fitted.text && r < rows.view.rows(); ++r) {
    const auto& starts = std::get<SparseMatrix>(rows.view.data).row_starts;
    if (starts[r] == starts[r + 1]) given.unknown.push_back(r);
  }
  RowList filled;
  std::ranges::set_difference(given.unknown, given.rows.absent, std::back_inserter(filled));
  if (!filled.empty())
    Warn(given.rows.notes, code::kUnknownWords,
         "the model knows no word of {}, such as line {}. All such lines get the same scores, "
         "which mean nothing",
         Count(std::ssize(filled), "line"), filled[0] + 1);
  return scorer.Project(pool, rows, covariates);
}

absl::Status PutCovariatesLast(const ModelData& model, std::vector<const View*>& views) {
  std::vector<std::string> names;
  names.reserve(views.size());
  for (const View* view : views) names.push_back(view->name);
  RETURN_IF_ERROR(CheckViewNames(names, 0));
  const auto is_measured = [&](const View* view) {
    return !model.covariates || view->name != model.covariates->name;
  };
  const auto covariates = std::stable_partition(views.begin(), views.end(), is_measured);
  if (covariates == views.begin()) return BadInput("no view was given to score. Give at least one");
  if (!model.covariates || covariates != views.end()) return absl::OkStatus();
  return BadInput(
      "the model was adjusted for the covariates {}, and needs those of the new samples too. Give "
      "their table, {}, with ‹--covariates›",
      QuoteSome(model.summary.covariates), Quote(model.covariates->name));
}

absl::StatusOr<Alignment> AlignConformed(std::vector<Conformed>& views, const SampleRule& rule) {
  RowInfos rows;
  rows.reserve(views.size());
  for (const Conformed& view : views) rows.push_back(&view.rows);
  return ChooseIdsAndAlign(rows, rule, [&](std::size_t i, const IdChoice& choice) {
    RowInfo& info = views[i].rows;
    if (choice.ids < 0 || info.origin.by_position) return absl::OkStatus();
    const IdColumn& ids = info.id_columns[choice.ids];
    info.ids = ids.values;
    ids.Describe(info.origin);
    return absl::OkStatus();
  });
}

}  // namespace

absl::StatusOr<NewSamples> ScoreSamples(ThreadPool& pool, const ModelData& model,
                                        std::vector<const View*> views, SampleRule::Keep keep) {
  RETURN_IF_ERROR(PutCovariatesLast(model, views));
  std::vector<Conformed> given(views.size());
  RETURN_IF_ERROR(pool.TryFor(std::ssize(views), [&](std::int64_t i) -> absl::Status {
    ASSIGN_OR_RETURN(given[i], ConformTo(model, *views[i]));
    given[i].rows.origin.reversible = false;
    // The columns that the model does not use may serve as IDs.
    if (views[i]->origin.ids_open)
      given[i].rows.id_columns = UnusedIdColumns(*given[i].fitted, *views[i]);
    return absl::OkStatus();
  }));
  NewSamples samples;
  ASSIGN_OR_RETURN(samples.alignment, AlignConformed(given, {keep, model.covariates.has_value()}));
  samples.warnings = samples.alignment.warnings;

  const RowList all = samples.alignment.AllSamples();
  if (model.covariates) {
    samples.covariates = PickRows(ToMatrix(DenseCopy(given.back().view)),
                                  samples.alignment.RowsOf(given.size() - 1, all));
    samples.warnings.Add(given.back().rows.notes, Label(given.back().rows.name, "") + ": ");
    given.pop_back();
  }
  for (const Conformed& view : given)
    samples.views.push_back(
        static_cast<int>(*FindView(model, view.fitted->name) - model.views.data()));
  samples.scores.resize(given.size());
  RETURN_IF_ERROR(pool.TryFor(std::ssize(given), [&](std::int64_t i) -> absl::Status {
    const RowList rows = samples.alignment.RowsOf(i, all);
    const Matrix covariates =
        model.covariates ? PlaceRows(samples.covariates, rows, given[i].rows.rows) : Matrix();
    ASSIGN_OR_RETURN(const Matrix scores,
                     ScoreConformed(pool, model.views[samples.views[i]], given[i], covariates));
    samples.scores[i] = PickRows(scores, rows);
    return absl::OkStatus();
  }));
  for (const Conformed& view : given)
    samples.warnings.Add(view.rows.notes, Label(view.rows.name, "") + ": ");
  return samples;
}

absl::StatusOr<Matrix> ScoreRows(ThreadPool& pool, const ModelData& model, const View& view,
                                 Warnings& warnings, RowList* unknown) {
  ASSIGN_OR_RETURN(const ViewModel* const fitted, Named(view, FindView(model, view.name)));
  ASSIGN_OR_RETURN(Conformed given, ConformTo(model, view));
  ASSIGN_OR_RETURN(Matrix scores, ScoreConformed(pool, *fitted, given, {}));
  warnings.Add(given.rows.notes);
  if (unknown != nullptr) *unknown = std::move(given.unknown);
  const RowList& absent = given.rows.absent;
  RowList incomplete = given.rows.unwanted;
  std::erase_if(incomplete, [&](std::int64_t r) {
    return std::binary_search(absent.begin(), absent.end(), r);
  });
  for (const RowList* rows : {&absent, &std::as_const(incomplete)}) {
    for (const std::int64_t r : *rows) std::fill_n(scores.row<double>(r), scores.cols(), NAN);
  }
  if (!absent.empty())
    Warn(warnings, code::kIncompleteScores, "{} with no value at all got NaN",
         Count(std::ssize(absent), fitted->text ? "line" : "row"));
  if (!incomplete.empty()) {
    Warn(warnings, code::kIncompleteScores,
         "{} with missing values got NaN. ‹--missing mean› would score them",
         Count(std::ssize(incomplete), "row"));
  }
  return scores;
}

}  // namespace sumcor
