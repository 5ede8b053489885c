#include "client/associations.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "client/new_samples.h"
#include "client/table_builder.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/data/group_means.h"
#include "core/data/view.h"
#include "core/linalg/matrix_list.h"
#include "core/model/association.h"
#include "sumcor/write.h"

namespace sumcor {
namespace {

// The columns that the fit had, if it may have had these samples too.
std::set<std::string> FittedColumns(const ModelData& model, const std::vector<std::string>& ids) {
  const std::vector<std::string>& own = model.diagnostics.sample.ids;
  const std::set<std::string_view> known(own.begin(), own.end());
  if (!own.empty() && !ids.empty() && std::ssize(own) == model.summary.rows &&
      std::ranges::none_of(ids, [&](const std::string& id) { return known.contains(id); }))
    return {};
  std::set<std::string> names = {model.summary.outcome};
  for (const ViewModel& view : model.views) {
    if (view.text || view.feature_names.empty()) continue;
    for (const FileColumn& column :
         FileColumns(view.feature_names, view.features, view.reading.categories))
      names.insert(column.name);
  }
  return names;
}

// An outcome may have had another name, or none, as when it was a vector.
bool HasLevelsOfOutcome(const ModelData& model, const FileColumn& column) {
  if (model.OutcomeIndex() < 0 || column.levels.empty()) return false;
  const ViewModel& outcome = model.views[model.OutcomeIndex()];
  return std::ranges::any_of(
      FileColumns(outcome.feature_names, outcome.features, outcome.reading.categories),
      [&](const FileColumn& own) {
        return std::ranges::is_permutation(own.levels, column.levels);
      });
}

// On the samples that have it. `values` has its column, or its indicators, for every sample.
AnnotatedScores WithAnnotation(const NewSamples& samples, const MatrixView& scores,
                               const MatrixView& values, bool categorical) {
  RowList rows = samples.alignment.AllSamples();
  std::erase_if(rows, [&](std::int64_t s) {
    return samples.annotated[s] < 0 || std::isnan(values(s, 0) + scores(s, 0));
  });
  AnnotatedScores data{
      PickRows(scores, rows), PickRows(values, rows), categorical, Matrix(std::ssize(rows), 0), {}};
  if (categorical && !rows.empty()) {
    const Matrix shares = GroupMeans(data.annotation, RowList(rows.size()));
    RowList levels;
    for (std::int64_t level = 0; level < shares.cols(); ++level) {
      if (shares(0, level) > 0) levels.push_back(level);
    }
    // Labels that seldom repeat name samples, and not kinds.
    const bool telling = levels.size() > 1 && 2 * levels.size() <= rows.size();
    data.annotation =
        telling ? Transposed(PickRows(Transposed(data.annotation), std::span(levels).subspan(1)))
                : Matrix();
  }
  if (!samples.covariates.empty()) {
    data.covariates = PickRows(samples.covariates, rows);
    const Matrix means = GroupMeans(data.covariates, RowList(rows.size()));
    for (std::int64_t r = 0; r < data.covariates.rows(); ++r) {
      for (std::int64_t c = 0; c < means.cols(); ++c) {
        if (std::isnan(data.covariates(r, c))) data.covariates.at(r, c) = means(0, c);
      }
    }
  }
  for (std::size_t r = 0; !samples.groups.empty() && r < rows.size(); ++r)
    data.groups.push_back(samples.groups[rows[r]]);
  return data;
}

struct TestedAnnotation : Association {
  std::int64_t component;
  std::string annotation;
};

Table TableOfTests(std::vector<TestedAnnotation> tests, std::int64_t components) {
  std::ranges::stable_sort(
      tests, {}, [](const Association& test) { return std::pair(test.p, -std::abs(test.effect)); });
  std::vector<double> p_values(tests.size());
  std::ranges::transform(tests, p_values.begin(), &Association::p);
  const std::vector<double> q_values = QValues(p_values);
  const std::vector<std::string> names = ComponentNames(components);
  TableBuilder table({"annotation", "test", "effect", "p", "q"});
  for (std::size_t at = 0; at < tests.size(); ++at)
    table.Add(names[tests[at].component],
              {tests[at].annotation, tests[at].test, tests[at].effect, tests[at].p, q_values[at]});
  return std::move(table).Finish();
}

}  // namespace

absl::StatusOr<Table> AssociationsOf(ThreadPool& pool, const ModelData& model,
                                     const std::vector<View>& views, const View& annotations) {
  if (annotations.kind() == ViewKind::kText)
    return BadInput("{} holds sentences, and not a table of annotations. Give ‹--format table›",
                    Label(annotations));
  ASSIGN_OR_RETURN(NewSamples samples,
                   ScoreSamples(pool, model, AllBut(views, model.summary.outcome), SampleRule::kAll,
                                &annotations));
  if (model.summary.groups > 0 && samples.groups.empty())
    return BadInput(
        "the model's rows came in groups, and tests that took them for independent would find too "
        "much. Give ‹--groups›");
  const Matrix scores = MeanOf(pool, samples);
  const Matrix values = PickRows(ToMatrix(DenseCopy(annotations)), samples.annotated);
  const std::set<std::string> fitted = FittedColumns(model, samples.alignment.ids);
  std::vector<TestedAnnotation> tests;
  std::vector<std::string> untested;
  std::vector<std::string> took_part;
  for (const FileColumn& column :
       FileColumns(annotations.feature_names, annotations.cols(), annotations.reading.categories)) {
    const Matrix own = PickColumns(values, column.first_feature,
                                   std::max<std::int64_t>(1, std::ssize(column.levels)));
    const std::vector<Association> found =
        TestAssociations(pool, WithAnnotation(samples, scores, own, !column.levels.empty()));
    const bool in_fit =
        fitted.contains(column.name) || (!fitted.empty() && HasLevelsOfOutcome(model, column));
    if (found.empty() || in_fit) (found.empty() ? untested : took_part).push_back(column.name);
    for (std::int64_t k = 0; k < std::ssize(found); ++k) {
      tests.push_back({found[k], k, column.name});
      if (in_fit) tests.back().test += " (in the fit)";
    }
  }
  if (tests.empty())
    return BadInput(
        "no column of {} can be tested on the {} that it shares with the views. Check its IDs and "
        "columns",
        Label(annotations),
        Count(std::ranges::count_if(samples.annotated, [](std::int64_t row) { return row >= 0; }),
              "sample"));
  Table table = TableOfTests(std::move(tests), scores.cols());
  table.warnings = std::move(samples.warnings);
  if (!untested.empty())
    Warn(table.warnings, code::kLeftOutColumns,
         "did not test {}: each is constant, is explained by the covariates, or has too few "
         "samples for its levels",
         QuoteSome(untested));
  if (!took_part.empty())
    Warn(
        table.warnings, code::kPartOfFit,
        "{} took part in the fit. On its samples, a small p may only show that, and is no evidence",
        QuoteSome(took_part));
  if (!fitted.empty() && model.OutcomeIndex() >= 0)
    Warn(table.warnings, code::kPartOfFit,
         "the components were fitted to the outcome, so on these samples whatever goes with that "
         "gets too small a p. Test on new samples, or fit without ‹--outcome›");
  if (std::ranges::count(model.summary.options,
                         std::pair<std::string, std::string>("ordered", "true")) > 0 &&
      samples.groups.empty())
    Warn(table.warnings, code::kDependentRows,
         "the rows are ordered, but the tests take them for independent, so p is too small. Give "
         "long runs of rows as ‹--groups›");
  return table;
}

}  // namespace sumcor
