#include "client/new_samples.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <ranges>
#include <utility>

#include "client/conform.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/data/group_means.h"
#include "core/data/packed.h"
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
  ASSIGN_OR_RETURN(conformed.view, Conform(model, *conformed.fitted, given));
  conformed.rows = RowInfo::Of(conformed.view);
  return conformed;
}

// The groups or the annotations, of which the model knows nothing.
absl::StatusOr<Conformed> AsTable(const View& given, bool groups) {
  Conformed table{nullptr, given, {}, {}};
  if (!groups) table.view.missing = Missing::kMean;
  RETURN_IF_ERROR(CheckView(table.view));
  Unpack(table.view);
  if (groups) RETURN_IF_ERROR(CheckOneLabel(given, "subject or family"));
  table.rows = groups ? RowInfo::Of(table.view) : RowInfo::WithIdColumns(table.view);
  return table;
}

Matrix ScoreConformed(ThreadPool& pool, const ViewModel& fitted, const ReadyRows& ready,
                      Conformed& given) {
  const Scorer& scorer = Scorer::Of(pool, fitted);
  const auto& [rows, covariates] = ready;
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

absl::Status NeedGroups() {
  return BadInput(
      "the model was fitted within groups, and needs those of the new samples too. Give their "
      "table with ‹--groups›");
}

// The covariates, and then the groups. Gives the number of the other views.
absl::StatusOr<std::size_t> PutTablesLast(const ModelData& model, std::vector<const View*>& views) {
  std::vector<std::string> names;
  names.reserve(views.size());
  for (const View* view : views) names.push_back(view->name);
  RETURN_IF_ERROR(CheckViewNames(names, 0));
  const std::string groups = GroupsNameOf(model);
  const auto turn = [&](const View* view) {
    return view->name == groups ? 2 : NamesTable(model, view->name) ? 1 : 0;
  };
  std::ranges::stable_sort(views, {}, turn);
  const auto count = [&](int wanted) { return std::ranges::count(views, wanted, turn); };
  if (count(0) == 0) return BadInput("no view was given to score. Give at least one");
  if (model.summary.within_groups && count(2) == 0) return NeedGroups();
  if (!model.covariates || count(1) > 0) return count(0);
  return BadInput(
      "the model was adjusted for the covariates {}, and needs those of the new samples too. Give "
      "their table, {}, with ‹--covariates›",
      QuoteSome(model.summary.covariates), Quote(model.covariates->name));
}

void WarnOfLoneRows(NewSamples& samples) {
  std::map<std::int64_t, std::int64_t> sizes;
  for (const std::int64_t group : samples.groups) ++sizes[group];
  sizes.erase(-1);
  if (const auto alone = std::ranges::count(sizes | std::views::values, 1); alone > 0)
    Warn(samples.warnings, code::kIncompleteScores,
         "{} had one row, of which nothing is left once the group's mean is taken out. Its result "
         "means nothing",
         Count(alone, "group"));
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

std::string GroupsNameOf(const ModelData& model) {
  for (const auto& [option, value] : model.summary.options) {
    if (option == "groups") return value;
  }
  return FindInput(model, "groups").ok() ? "sample groups" : "groups";
}

bool NamesTable(const ModelData& model, const std::string& name) {
  return name == GroupsNameOf(model) || (model.covariates && name == model.covariates->name);
}

std::vector<const View*> AllBut(const std::vector<View>& views, std::string_view name) {
  std::vector<const View*> others;
  for (const View& view : views) {
    if (name.empty() || view.name != name) others.push_back(&view);
  }
  return others;
}

absl::StatusOr<ReadyRows> ReadyRowsOf(ThreadPool& pool, const ModelData& model,
                                      const NewSamples& samples, std::size_t given) {
  const ViewModel& fitted = model.views[samples.views[given]];
  const RowList rows = samples.alignment.RowsOf(given, samples.alignment.AllSamples());
  ReadyRows ready;
  ASSIGN_OR_RETURN(ready.rows, Scorer::Of(pool, fitted).Apply(samples.rows[given]));
  if (model.covariates)
    ready.covariates = PlaceRows(samples.covariates, rows, samples.rows[given].rows());
  if (!model.summary.within_groups || fitted.name == model.summary.outcome) return ready;
  RowList groups(samples.rows[given].rows(), -1);
  for (std::size_t s = 0; s < rows.size(); ++s) {
    if (rows[s] >= 0) groups[rows[s]] = samples.groups[s];
  }
  TakeOutGroupMeans(ready.rows, groups);
  TakeOutGroupMeans(ready.covariates, groups);
  return ready;
}

Matrix ForEverySample(const NewSamples& samples, std::size_t given, const MatrixView& rows) {
  const RowList own = samples.alignment.RowsOf(given, samples.alignment.AllSamples());
  Matrix all = PickRows(rows, own);
  for (std::int64_t s = 0; s < all.rows(); ++s) {
    if (own[s] < 0) std::fill_n(all.row<double>(s), all.cols(), NAN);
  }
  return all;
}

absl::StatusOr<NewSamples> ScoreSamples(ThreadPool& pool, const ModelData& model,
                                        std::vector<const View*> views, SampleRule::Keep keep,
                                        const View* annotations) {
  ASSIGN_OR_RETURN(const std::size_t measured, PutTablesLast(model, views));
  const std::size_t known = measured + (model.covariates ? 1 : 0);
  const bool grouped = views.size() > known;
  if (annotations != nullptr) views.push_back(annotations);
  std::vector<Conformed> given(views.size());
  RETURN_IF_ERROR(pool.TryFor(std::ssize(views), [&](std::size_t i) -> absl::Status {
    ASSIGN_OR_RETURN(given[i], i < known ? ConformTo(model, *views[i])
                                         : AsTable(*views[i], grouped && i == known));
    given[i].rows.origin.reversible = false;
    // The columns that the model does not use may serve as IDs.
    if (i < known && views[i]->origin.ids_open)
      given[i].rows.id_columns = UnusedIdColumns(*given[i].fitted, *views[i]);
    std::erase_if(given[i].rows.id_columns, [&](const IdColumn& column) {
      return !column.name.empty() && column.name == given[i].rows.origin.id_name;
    });
    return absl::OkStatus();
  }));
  NewSamples samples;
  const std::string_view held = annotations != nullptr ? "annotations, group or covariates are"
                                : grouped              ? "group or covariates are"
                                                       : "covariates are";
  ASSIGN_OR_RETURN(samples.alignment,
                   AlignConformed(given, {keep, given.size() - measured, {}, held}));
  samples.warnings = samples.alignment.warnings;
  const auto rows_of = [&](std::size_t i) {
    return samples.alignment.RowsOf(i, samples.alignment.AllSamples());
  };
  if (model.covariates)
    samples.covariates = PickRows(ToMatrix(DenseCopy(given[measured].view)), rows_of(measured));
  if (grouped) {
    const RowList codes = NumberGroups(given[known].view, {});
    for (const std::int64_t row : rows_of(known))
      samples.groups.push_back(row < 0 ? -1 : codes[row]);
  }
  if (model.summary.within_groups) WarnOfLoneRows(samples);
  if (annotations != nullptr) samples.annotated = rows_of(given.size() - 1);
  for (std::size_t i = 0; i < measured; ++i) {
    samples.views.push_back(
        static_cast<int>(*FindView(model, given[i].fitted->name) - model.views.data()));
    samples.rows.push_back(std::move(given[i].view));
  }
  samples.scores.resize(measured);
  RETURN_IF_ERROR(pool.TryFor(std::ssize(samples.views), [&](std::int64_t i) -> absl::Status {
    ASSIGN_OR_RETURN(const ReadyRows ready, ReadyRowsOf(pool, model, samples, i));
    samples.scores[i] =
        PickRows(ScoreConformed(pool, model.views[samples.views[i]], ready, given[i]), rows_of(i));
    return absl::OkStatus();
  }));
  for (const Conformed& view : given)
    samples.warnings.Add(view.rows.notes, Label(view.rows.name, "") + ": ");
  return samples;
}

void WarnOfPartialSamples(NewSamples& samples) {
  const Presence present = samples.Present();
  std::int64_t partial = 0;
  for (std::int64_t s = 0; !present.empty() && s < samples.alignment.samples; ++s) {
    const auto count =
        std::ranges::count_if(present, [&](const std::vector<bool>& view) { return view[s]; });
    partial += count > 0 && count < std::ssize(present) ? 1 : 0;
  }
  if (partial > 0) {
    Warn(samples.warnings, code::kIncompleteScores,
         "{} of {} {} only some of the views, and {} scored from those", partial,
         Count(samples.alignment.samples, "sample"), partial == 1 ? "has" : "have",
         partial == 1 ? "was" : "were");
  }
}

Matrix MeanOf(ThreadPool& pool, NewSamples& samples) {
  WarnOfPartialSamples(samples);
  SharedScores shared = MeanScores(pool, {samples.scores.begin(), samples.scores.end()},
                                   samples.views, samples.Present());
  for (std::int64_t s = 0; !shared.present.empty() && s < shared.scores.rows(); ++s) {
    if (std::ranges::none_of(shared.present,
                             [&](const std::vector<bool>& view) { return view[s]; }))
      std::fill_n(shared.scores.row<double>(s), shared.scores.cols(), NAN);
  }
  return std::move(shared.scores);
}

absl::StatusOr<Matrix> ScoreRows(ThreadPool& pool, const ModelData& model, const View& view,
                                 Warnings& warnings, RowList* unknown) {
  ASSIGN_OR_RETURN(const ViewModel* const fitted, Named(view, FindView(model, view.name)));
  ASSIGN_OR_RETURN(Conformed given, ConformTo(model, view));
  if (model.summary.within_groups) return NeedGroups();
  ReadyRows ready;
  ASSIGN_OR_RETURN(ready.rows, Scorer::Of(pool, *fitted).Apply(std::move(given.view)));
  Matrix scores = ScoreConformed(pool, *fitted, ready, given);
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
