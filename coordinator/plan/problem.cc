#include "coordinator/plan/problem.h"

#include <cmath>
#include <map>
#include <set>

#include "coordinator/plan/groups.h"
#include "coordinator/plan/matching.h"
#include "coordinator/plan/view_penalties.h"
#include "coordinator/solver/warm_start.h"
#include "core/base/message_text.h"
#include "core/base/size_limits.h"
#include "core/base/status.h"
#include "core/base/tuning.h"
#include "core/data/missing_values.h"
#include "core/data/moments.h"

namespace sumcor {
namespace {

absl::Status CheckHoldsNumbers(const SourceInfo& view, std::string_view role) {
  if (view.kind != ViewKind::kText) return absl::OkStatus();
  return BadInput(
      "{} holds sentences, but {} must be numbers or categories. Give ‹--format table›, or encode "
      "its categories",
      view.Label(), role);
}

// A batch that is numbered 1 to 12 and taken for a number would hardly be adjusted for.
bool MayNumberGroups(const DenseMatrix& table, std::int64_t column, std::size_t fewest = 3) {
  constexpr std::size_t kMostGroups = 50;

  std::set<double> values;
  for (std::int64_t r = 0; r < table.rows && values.size() <= kMostGroups; ++r) {
    const double value = table(r, column);
    if (value > std::floor(value)) return false;
    if (!std::isnan(value)) values.insert(value);
  }
  // Ages have gaps, and do not start at 0 or 1.
  return values.size() >= fewest && values.size() <= kMostGroups &&
         3 * std::ssize(values) <= table.rows &&
         (values.size() <= 8 ||
          (*values.begin() <= 1 &&
           *values.rbegin() - *values.begin() < 1.5 * static_cast<double>(values.size())));
}

void NoteCovariates(const Problem& problem, Warnings& warnings) {
  const View& table = *problem.covariates;
  const CodedLevels& coded = problem.coded;
  Warnings notes = table.notes;
  if (const std::int64_t cells = MissingCells({"", problem.covariate_values}); cells > 0)
    Warn(notes, code::kMissingCells, "filled {} with the column's mean",
         Count(cells, "missing cell"));
  for (const FileColumn& column :
       FileColumns(table.feature_names, table.cols(), table.reading.categories)) {
    if (!column.levels.empty() ||
        !MayNumberGroups(
            problem.covariate_values,
            column.first_feature -
                (coded.levels > 0 && column.first_feature > coded.first ? coded.levels - 1 : 0)))
      continue;
    Warn(notes, code::kDoubtfulData,
         "column {0} was used as a number. If it numbers groups, such as batches, give "
         "‹--categorical {0}›",
         Quote(column.name));
  }
  warnings.Add(notes, fmt::format("covariates {}: ", Quote(table.name)));
}

absl::Status NoteDoubtfulClasses(ViewSource& outcome, RowList rows, Warnings& warnings) {
  constexpr std::int64_t kMostColumns = 20;
  const SourceInfo& info = outcome.source_info();
  constexpr std::size_t kManyLevels = 20;
  std::erase(rows, -1);
  for (const Category& category : info.inspected.categories) {
    if (category.levels.size() >= std::max(kManyLevels, rows.size() * 9 / 10))
      Warn(warnings, code::kDoubtfulData,
           "{}: column {} has a class for nearly every sample. If it names the samples, give "
           "‹--id-column›",
           Label(info.name, ""), Quote(category.column));
  }
  if (info.kind != ViewKind::kDense || info.inspected.features > kMostColumns)
    return absl::OkStatus();
  ASSIGN_OR_RETURN(const View table, outcome.Fetch(rows));
  for (const FileColumn& column :
       FileColumns(table.feature_names, table.cols(), table.reading.categories)) {
    if (column.levels.empty() && MayNumberGroups(std::get<DenseMatrix>(table.data),
                                                 column.first_feature, table.cols() == 1 ? 2 : 3))
      Warn(warnings, code::kNumberedClasses,
           "{0}: column {1} is predicted as a number. If it numbers classes, give ‹--categorical "
           "{1}›",
           Label(info.name, ""), Quote(column.name));
  }
  return absl::OkStatus();
}

absl::Status CheckWithinGroups(const Problem& problem) {
  for (const ViewSource* source : problem.sources) {
    const SourceInfo& view = source->source_info();
    if (view.kind != ViewKind::kDense && view.name != problem.options.outcome)
      return BadInput(
          "‹--within-groups› would make {} dense. Give the groups as ‹--covariates› instead",
          view.Label());
  }
  if (problem.coded.levels > 0)
    return BadInput(
        "beside ‹--within-groups›, a covariate may have at most {} levels. Leave it out",
        kManyLevels - 1);
  const RowList& classes = problem.classes.of_sample;
  std::map<std::int64_t, std::int64_t> of_groups;
  for (std::size_t s = 0; s < classes.size(); ++s) {
    if (classes[s] >= 0 &&
        of_groups.emplace(problem.groups[s], classes[s]).first->second != classes[s])
      return absl::OkStatus();
  }
  return classes.empty() ? absl::OkStatus()
                         : BadInput(
                               "all rows of a group have one class, so ‹--within-groups› would "
                               "take out all that predicts it. Leave it out");
}

// All that the options and the inputs' names settle.
absl::StatusOr<Problem> Outline(const ViewSources& inputs, const FitOptions& options) {
  std::vector<std::string> names;
  for (const auto& source : inputs) names.push_back(source->source_info().name);
  Problem problem{options};
  if (options.choose_components) problem.options.components = 1;
  ASSIGN_OR_RETURN(problem.penalties, PenaltiesFor(problem.options, names));
  ASSIGN_OR_RETURN(problem.design, DesignOf(options, names));
  for (int i = 0; i < std::ssize(inputs); ++i) {
    if (i != problem.design.covariates && i != problem.design.groups && i != problem.design.split)
      problem.sources.push_back(inputs[i].get());
  }
  // A panel is held as a dense matrix.
  for (std::size_t i = 0; i < problem.sources.size(); ++i) {
    const SourceInfo& view = problem.sources[i]->source_info();
    if (view.kind == ViewKind::kDense || problem.penalties[i].panel != Penalty::kGivenPanel ||
        static_cast<double>(view.rows * problem.penalties[i].features) <= tuning::kMostPanelCells)
      continue;
    problem.options.predictor = PredictorKind::kComponents;
    ASSIGN_OR_RETURN(problem.penalties, PenaltiesFor(problem.options, names));
  }
  ASSIGN_OR_RETURN(problem.normalizations, NormalizationsOf(options, RowInfosOf(problem.sources)));
  RETURN_IF_ERROR(CheckStart(options, problem.design.views, problem.normalizations));
  if (problem.design.outcome >= 0)
    RETURN_IF_ERROR(
        CheckHoldsNumbers(problem.sources[problem.design.outcome]->source_info(), "an outcome"));
  if (problem.design.covariates >= 0)
    RETURN_IF_ERROR(
        CheckHoldsNumbers(inputs[problem.design.covariates]->source_info(), "covariates"));
  return problem;
}

absl::Status FetchCovariates(ViewSource& source, const RowList& rows, Problem& problem) {
  const SourceInfo& table = source.source_info();
  std::int64_t most = 1;
  for (const Category& category : table.inspected.categories)
    most = std::max(most, std::ssize(category.levels));
  if (problem.moments != nullptr) most = 1;
  if (table.inspected.features - most >= kMaxCovariates || most > kMaxLevels) {
    return BadInput(
        "{} has {} covariates and levels, beyond the limit of {} and one category of {}. Leave out "
        "columns with "
        "‹--drop-column›",
        table.Label(), table.inspected.features, kMaxCovariates, kMaxLevels);
  }
  ASSIGN_OR_RETURN(problem.covariates, source.Fetch(rows));
  if (problem.moments == nullptr) problem.coded = CodedLevels::Of(*problem.covariates);
  problem.covariate_values = problem.coded.Compress(*problem.covariates);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Problem> Problem::Of(const ViewSources& inputs, const FitOptions& options) {
  ASSIGN_OR_RETURN(Problem problem, Outline(inputs, options));
  const Design& design = problem.design;
  const std::size_t views = problem.sources.size();
  std::vector<ViewSource*> all = problem.sources;
  for (const int table : {design.covariates, design.groups, design.split}) {
    if (table >= 0) all.push_back(inputs[table].get());
  }
  const SampleRule rule{
      options.absent == Absent::kKeep ? SampleRule::kPaired : SampleRule::kComplete,
      all.size() - views, design.links,
      design.split >= 0   ? (all.size() > views + 1 ? "fold, group or covariates are" : "fold is")
      : design.groups < 0 ? "covariates are"
      : design.covariates < 0 ? "group is"
                              : "group or covariates are"};
  Alignment& alignment = problem.alignment;
  ASSIGN_OR_RETURN(alignment, MatchRows(all, rule));
  const auto rows = [&](std::size_t table) {
    return alignment.RowsOf(table, alignment.AllSamples());
  };
  if (design.groups >= 0) {
    const std::size_t table = views + (design.covariates >= 0 ? 1 : 0);
    ASSIGN_OR_RETURN(problem.groups,
                     FetchGroups(*all[table], rows(table), alignment.ids, alignment.warnings));
  }
  if (design.split >= 0) {
    ASSIGN_OR_RETURN(problem.folds, FetchFolds(*all.back(), rows(all.size() - 1), alignment.ids,
                                               problem.groups, alignment.warnings));
  }
  if (design.outcome >= 0) {
    ASSIGN_OR_RETURN(problem.classes, FetchClasses(*all[design.outcome], rows(design.outcome)));
    RETURN_IF_ERROR(
        NoteDoubtfulClasses(*all[design.outcome], rows(design.outcome), alignment.warnings));
  }
  if (design.covariates >= 0) {
    RETURN_IF_ERROR(FetchCovariates(*all[views], rows(views), problem));
    NoteCovariates(problem, alignment.warnings);
  }
  if (options.within_groups) RETURN_IF_ERROR(CheckWithinGroups(problem));
  return problem;
}

absl::StatusOr<Problem> Problem::Of(const ViewSources& layouts, const Moments& moments,
                                    const FitOptions& options) {
  FitOptions without_rows = options;
  without_rows.predictor = PredictorKind::kComponents;
  ASSIGN_OR_RETURN(Problem problem, Outline(layouts, without_rows));
  problem.moments = &moments;
  problem.alignment = {std::vector<RowList>(layouts.size()),
                       std::ssize(moments.folds),
                       {},
                       WarningsOf(moments),
                       std::vector<bool>(layouts.size())};
  if (const std::int64_t rows = problem.RowsIn(problem.alignment.AllSamples());
      rows <= options.components)
    return BadInput("{} cannot give {}. Give more, or lower ‹-k›", Count(rows, "complete row"),
                    Count(options.components, "component"));
  if (problem.design.covariates < 0) return problem;
  if (problem.design.covariates + 1 != std::ssize(layouts))
    return BadInput("give the covariates after the views");
  RETURN_IF_ERROR(FetchCovariates(*layouts.back(), {}, problem));
  return problem;
}

std::int64_t Problem::RowsIn(const RowList& samples) const {
  std::int64_t rows = 0;
  for (const std::int64_t sample : samples)
    rows += moments == nullptr ? 1 : moments->folds[sample].rows;
  return rows;
}

Pairing Problem::PairingOf(const RowList& samples, int components) const {
  return {design.views, RowsIn(samples), components, design.links,
          alignment.PresenceOf(sources.size(), samples)};
}

std::vector<std::int64_t> Problem::Widths() const {
  std::vector<std::int64_t> widths;
  widths.reserve(sources.size() + 1);
  for (const ViewSource* source : sources)
    widths.push_back(source->source_info().inspected.features);
  if (covariates) widths.push_back(covariates->cols());
  return widths;
}

void Problem::Identify(const RowList& samples, ScoreSample& sample) const {
  sample.file_rows = moments != nullptr ? RowsIn(samples) : sources[0]->source_info().rows;
  for (std::int64_t& row : sample.rows) {
    if (!alignment.ids.empty()) sample.ids.push_back(alignment.ids[samples[row]]);
    row = alignment.RowOf(0, samples[row]);
  }
}

DenseMatrix Problem::CovariatesOf(const RowList& samples) const {
  return covariates ? std::get<DenseMatrix>(SelectRows({"", covariate_values}, samples).data)
                    : DenseMatrix();
}

}  // namespace sumcor
