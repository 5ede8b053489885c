#include "coordinator/statistics/study.h"

#include <cmath>
#include <numeric>
#include <set>

#include "coordinator/solver/view_penalties.h"
#include "coordinator/statistics/groups.h"
#include "coordinator/statistics/matching.h"
#include "core/base/message_text.h"
#include "core/base/size_limits.h"
#include "core/base/status.h"
#include "core/data/missing_values.h"
#include "core/data/stored_values.h"

namespace sumcor {
namespace {

absl::Status CheckHoldsNumbers(const SourceInfo& view, std::string_view role) {
  if (view.inspected.kind != "text") return absl::OkStatus();
  return BadInput(
      "{} holds sentences, but {} must be numbers or categories. Give ‹--format table›, or encode "
      "its categories",
      view.Label(), role);
}

// A batch that is numbered 1 to 12 and taken for a number would hardly be adjusted for.
bool MayNumberGroups(const DenseMatrix& table, std::int64_t column) {
  constexpr std::size_t kMostGroups = 50;

  std::set<double> values;
  for (std::int64_t r = 0; r < table.rows && values.size() <= kMostGroups; ++r) {
    const double value = table(r, column);
    if (value > std::floor(value)) return false;
    if (!std::isnan(value)) values.insert(value);
  }
  // Ages have gaps, and do not start at 0 or 1.
  return values.size() > 2 && values.size() <= kMostGroups &&
         3 * std::ssize(values) <= table.rows &&
         (values.size() <= 8 ||
          (*values.begin() <= 1 &&
           *values.rbegin() - *values.begin() < 1.5 * static_cast<double>(values.size())));
}

void NoteCovariates(const View& table, std::vector<std::string>& warnings) {
  std::vector<std::string> notes = table.notes;
  if (const std::int64_t cells = MissingCells(table); cells > 0)
    notes.push_back(fmt::format("filled {} with the column's mean", Count(cells, "missing cell")));
  for (const FileColumn& column :
       FileColumns(table.feature_names, ColumnsOf(table), table.reading.categories)) {
    if (!column.levels.empty() ||
        !MayNumberGroups(std::get<DenseMatrix>(table.data), column.first_feature))
      continue;
    notes.push_back(
        fmt::format("column {0} was used as a number. If it numbers groups, such as batches, give "
                    "‹--categorical {0}›",
                    Quote(column.name)));
  }
  for (const std::string& note : notes)
    warnings.push_back(fmt::format("covariates {}: {}", Quote(table.name), note));
}

}  // namespace

absl::StatusOr<Study> Study::Of(std::vector<ViewSource*> sources, const FitOptions& options,
                                Team* team) {
  std::vector<std::string> names;
  names.reserve(sources.size());
  for (const ViewSource* source : sources) names.push_back(source->source_info().name);
  Study study;
  ASSIGN_OR_RETURN(study.penalties, PenaltiesFor(options, names));
  ASSIGN_OR_RETURN(study.design, DesignOf(options, names));
  const bool adjusted = study.design.covariates >= 0;
  ViewSource* const of_covariates = adjusted ? sources[study.design.covariates] : nullptr;
  ViewSource* const of_groups = study.design.groups >= 0 ? sources[study.design.groups] : nullptr;
  std::erase_if(sources,
                [&](ViewSource* source) { return source == of_covariates || source == of_groups; });
  study.sources = sources;
  if (adjusted) sources.push_back(of_covariates);
  if (of_groups != nullptr) sources.push_back(of_groups);
  if (adjusted) RETURN_IF_ERROR(CheckHoldsNumbers(of_covariates->source_info(), "covariates"));
  if (study.design.outcome >= 0)
    RETURN_IF_ERROR(CheckHoldsNumbers(sources[study.design.outcome]->source_info(), "an outcome"));
  ASSIGN_OR_RETURN(study.normalizations, NormalizationsOf(options, RowInfosOf(study.sources)));

  const SampleRule rule{
      options.absent == Absent::kKeep ? SampleRule::kPaired : SampleRule::kComplete,
      sources.size() - study.sources.size(), study.design.links, of_groups != nullptr};
  ASSIGN_OR_RETURN(study.alignment, MatchRows(sources, rule));
  if (of_groups != nullptr) {
    const Alignment& alignment = study.alignment;
    const RowList rows = alignment.RowsOf(sources.size() - 1, alignment.AllSamples());
    ASSIGN_OR_RETURN(study.groups,
                     FetchGroups(*of_groups, rows, alignment.ids, team, study.alignment.warnings));
  }
  if (!adjusted) return study;
  if (const SourceInfo& table = of_covariates->source_info();
      table.inspected.features > kMaxCovariates) {
    return BadInput(
        "{} has {} covariates and levels, beyond the limit of {}. Leave out columns with "
        "‹--drop-column›",
        table.Label(), table.inspected.features, kMaxCovariates);
  }
  ASSIGN_OR_RETURN(View table, of_covariates->Fetch(study.alignment.RowsOf(
                                   study.sources.size(), study.alignment.AllSamples())));
  if (!Leads(team)) return study;
  table.data = DenseCopy(table);
  NoteCovariates(table, study.alignment.warnings);
  study.covariates = std::move(table);
  return study;
}

Pairing Study::PairingOf(const RowList& samples, int components) const {
  return {design.views, std::ssize(samples), components, design.links,
          alignment.PresenceOf(sources.size(), samples)};
}

DenseMatrix Study::CovariatesOf(const RowList& samples) const {
  return covariates ? std::get<DenseMatrix>(SelectRows(*covariates, samples).data) : DenseMatrix();
}

std::optional<ViewModel> Study::CovariatesModel(const RowList& training) const {
  if (!covariates) return std::nullopt;
  ViewModel model;
  model.name = covariates->name;
  model.features = ColumnsOf(*covariates);
  model.feature_names = covariates->feature_names;
  model.missing = covariates->missing;
  model.reading = covariates->reading;
  View rows = SelectRows(*covariates, training);
  FillWithMeans(rows);
  model.columns.resize(model.features);
  std::iota(model.columns.begin(), model.columns.end(), 0);
  model.means.resize(model.features);
  ForValues(rows, [&](std::int64_t, std::int64_t c, std::int64_t at) {
    model.means[c] += ValuesOf(rows)[at] / static_cast<double>(training.size());
  });
  return model;
}

}  // namespace sumcor
