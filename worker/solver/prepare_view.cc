#include "worker/solver/prepare_view.h"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <set>
#include <variant>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/tuning.h"
#include "core/data/group_means.h"
#include "core/data/missing_values.h"
#include "core/data/packed.h"
#include "core/data/view.h"
#include "core/model/scorer.h"
#include "core/problem/feature_graph.h"
#include "core/text/text_features.h"
#include "worker/counts/count_matrix.h"
#include "worker/matrix/dense.h"
#include "worker/matrix/level_means.h"
#include "worker/matrix/nuisance.h"
#include "worker/matrix/sketch.h"
#include "worker/matrix/sparse.h"
#include "worker/solver/export_model.h"
#include "worker/solver/limited_rank.h"
#include "worker/solver/panel.h"
#include "worker/solver/penalty_scale.h"
#include "worker/solver/view_notes.h"

namespace sumcor {
namespace {

absl::Status CheckMagnitudes(const DataMatrix& matrix) {
  const double limit = matrix.precision() == Precision::kFloat ? 1e24 : 1e100;
  const Columns& columns = matrix.columns();
  for (std::int64_t j = 0; j < columns.size(); ++j) {
    if (columns.squared_norms[j] < limit && columns.squared_norms[j] > 1 / limit) continue;
    return BadInput("column {} varies by {:.1e}, too extreme to use unscaled. Give ‹--scale std›",
                    columns.source[j] + 1, std::sqrt(columns.squared_norms[j]));
  }
  return absl::OkStatus();
}

absl::Status CheckRank(const ViewInfo& info, const PrepareRequest& request) {
  if (info.rank == 0 && info.covariate_rank > 0)
    return BadInput(
        "the covariates explain every column that varies. Leave this view, or some of them, out");
  if (info.rank == 0 && info.features == 1 && request.normalization != Normalization::kNone &&
      request.normalization != Normalization::kLog1p) {
    return BadInput(
        "‹--normalize {}› divides by the row, which makes a single column constant. Give this view "
        "‹--normalize log1p›",
        kNormalizationNames[request.normalization]);
  }
  if (info.rank == 0) {
    return BadInput(
        "every column is constant, or varies by less than 1e-145, so its rank is 0. Check the "
        "file, or leave this view out");
  }
  if (request.may_be_narrow || info.rank == request.options.components) return absl::OkStatus();
  return TooNarrow(info, request.options.components, info.rank);
}

absl::Status CheckStrength(const Penalty& penalty, double limit) {
  if (penalty.l1 + penalty.l21 < limit) return absl::OkStatus();
  return BadInput(
      "the penalty {} is so strong that the view loses all its components: any weight costs more "
      "than perfect correlation earns. Use a strength well below {:.3g}",
      penalty.ToString(), limit);
}

// The raw view, the data matrix, and the matrices of the steps and of a checkpoint.
// `directions` is 0 unless it is for a count view whose rank is limited.
double PeakBytes(const OwnRows& own, const PrepareRequest& request, int directions) {
  const int components = request.options.components;
  const auto* sparse = std::get_if<SparseMatrix>(&own.view.data);
  const auto rows = static_cast<double>(own.view.rows());
  const auto columns = static_cast<double>(own.view.cols());
  const double entries =
      sparse != nullptr ? static_cast<double>(sparse->row_starts[sparse->rows]) : rows * columns;
  const double row_bytes = static_cast<double>(
      MatrixView(nullptr, 1, components, sparse != nullptr ? Precision::kFloat : Precision::kDouble)
          .row_bytes());
  const double used_columns = std::min(columns, entries);
  const double of_levels = sparse == nullptr && own.view.missing != Missing::kMean ? 0 : rows;
  const double of_entries = directions == 0 ? 28 * entries
                                            : (PackedOf(own.view) != nullptr ? 14 : 18) * entries +
                                                  60 * directions * rows + 300 * columns;
  return of_entries + 40 * columns +
         (7 * static_cast<double>(own.where.samples) + 4 * used_columns) * row_bytes +
         28 * (rows + used_columns) * static_cast<double>(own.covariates.cols) +
         28 * (of_levels + used_columns) * static_cast<double>(request.coded.levels);
}

absl::Status TurnTextIntoNumbers(const FitOptions& options, View& view, PreparedView& prepared) {
  NoteMergedLabels(std::get<Text>(view.data), prepared.info.notes);
  ASSIGN_OR_RETURN(TextFeatures features, LearnTextFeatures(std::get<Text>(view.data), options));
  view.data = std::move(features.matrix);
  view.feature_names = std::move(features.vocabulary);
  prepared.model.text = std::move(features.model);
  return absl::OkStatus();
}

Preprocessing PreprocessingFor(const PrepareRequest& request, bool limited, bool counts,
                               PreparedView& prepared) {
  const FitOptions& options = request.options;
  const Penalty& penalty = request.penalty;
  ViewInfo& info = prepared.info;
  const Scale scale = prepared.model.text             ? Scale::kNone
                      : options.scale != Scale::kAuto ? options.scale
                      : counts                        ? Scale::kPareto
                                                      : Scale::kStd;
  info.scale = scale == Scale::kStd ? "std" : scale == Scale::kPareto ? "pareto" : "none";
  if (limited) return {options.center, scale};
  // Where the strength is ours to choose, a repeated column must not weaken it.
  const bool merge = (penalty.automatic || penalty.tuned != 0 || penalty.merged) &&
                     penalty.mergeable() && !(penalty.features > 0 && penalty.IsOnlyRidge());
  // Without a penalty, scale cannot change the scores, and equal columns are kinder to rounding.
  const bool has_plenty =
      info.samples - info.covariate_rank >= tuning::kPlentyOfRows * info.features;
  const bool unpenalized = penalty.none() && (!penalty.automatic || has_plenty) &&
                           options.solver == Solver::kPdd && options.init != Init::kMvlsa;
  return {options.center, unpenalized ? Scale::kStd : scale,
          merge && !prepared.model.text && request.normalization != Normalization::kClr &&
              scale != Scale::kPareto,
          nullptr,
          penalty.IsOnlyRidge() && options.solver == Solver::kPdd && options.init != Init::kMvlsa};
}

void LearnFromSurvey(const PrepareRequest& request, const CountSurvey& survey,
                     PreparedView& prepared) {
  Normalization& normalization = prepared.model.normalization;
  normalization.mean_offset = 0;
  Learn(survey, normalization);
  if (request.count_unit > 0) normalization.unit = request.count_unit;
  prepared.totals = survey.Depths();
  if (normalization.kind != Normalization::kNone && normalization.kind != Normalization::kLog1p &&
      survey.LooksLogged())
    Warn(prepared.info.notes, code::kDoubtfulData,
         "its values are small and not whole, as if they were normalised already. ‹--normalize {}› "
         "needs the raw counts: give those, or do not normalise this view",
         kNormalizationNames[normalization.kind]);
}

absl::StatusOr<Nuisance> NuisanceFor(ThreadPool& pool, const PrepareRequest& request,
                                     const DenseMatrix& covariates, std::int64_t taken_out,
                                     std::vector<double> offsets, PreparedView& prepared) {
  ViewInfo& info = prepared.info;
  if (request.options.center) LearnMeanOffset(offsets, prepared.model.normalization);
  Nuisance nuisance = Nuisance::Of(pool, covariates, std::move(offsets), request.options.center,
                                   prepared.model.covariates);
  info.covariate_rank = nuisance.rank + taken_out;
  if (nuisance.rank > 0) prepared.covariates = FirstColumns(nuisance.basis, nuisance.rank);
  if (info.covariate_rank == 0 ||
      info.covariate_rank + request.options.components + 2 <= info.own_rows)
    return nuisance;
  return BadInput(
      "{} leave too little of its {} for {}. Use fewer covariates or levels, or lower ‹-k›",
      Count(info.covariate_rank, "covariate"), Count(info.own_rows, "row"),
      Count(request.options.components, "component"));
}

// For a large count view, which is never unpacked. False if it is none, or if its rank is not to be
// limited after all.
absl::StatusOr<bool> MakeFromCounts(ThreadPool& pool, const PrepareRequest& request,
                                    const RankRule& rule, const OwnRows& own,
                                    PreparedView& prepared) {
  if (!rule.may_limit() || prepared.model.text || !request.groups.empty() ||
      MissingCells(own.view) > 0 ||
      (own.view.kind() == ViewKind::kDense && request.normalization == Normalization::kNone))
    return false;
  std::unique_ptr<CountRows> rows = CountRows::Of(own.view);
  const CountSurvey survey = rows->Survey(pool, request.normalization);
  const bool counts = IsLargeCountView(survey);
  if (!counts && !rule.elsewhere) return false;
  if (counts && request.normalization == Normalization::kNone && MayHoldRawCounts(own.view))
    Warn(
        prepared.info.notes, code::kDoubtfulData,
        "it looks like raw counts, on which training correlations flatter. Give ‹--normalize log›, "
        "or tfidf for chromatin, and judge the fit by ‹--holdout›");
  LearnFromSurvey(request, survey, prepared);
  const ColumnSums sums = rows->Normalize(pool, prepared.model.normalization);
  std::vector<double> offsets;
  if (request.normalization == Normalization::kClr)
    offsets.assign(sums.offsets.values.begin(), sums.offsets.values.end());
  ASSIGN_OR_RETURN(const Nuisance nuisance,
                   NuisanceFor(pool, request, request.coded.Expand(own.covariates), 0,
                               std::move(offsets), prepared));
  Preprocessing preprocessing = PreprocessingFor(request, true, counts, prepared);
  if (!nuisance.empty()) preprocessing.nuisance = &nuisance;
  prepared.matrix = MakeCountMatrix(pool, std::move(rows), sums, preprocessing);
  RETURN_IF_ERROR(CheckMagnitudes(*prepared.matrix));
  return LimitRank(pool, rule, request.options, prepared);
}

// The groups of a view's own rows, among the samples from `first` on.
RowList OwnGroups(const RowList& groups, const RowPlaces& where, std::int64_t rows,
                  std::int64_t first) {
  RowList own(rows);
  for (std::int64_t r = 0; r < rows; ++r)
    own[r] = groups[first + (where.has_gaps() ? where.places[r] : r)];
  return own;
}

void KeepPanel(ThreadPool& pool, const PrepareRequest& request, PreparedView& prepared) {
  DataMatrix& all = *prepared.matrix;
  if (!request.panel || request.penalty.features >= all.columns().size()) return;
  const OwnTarget target(ToMatrix(request.target), prepared.where);
  prepared.panel = PanelColumns(pool, all, target, request.penalty.features, prepared.info.samples);
  prepared.whole =
      std::exchange(prepared.matrix, MakeDataMatrix(pool, ColumnsOf(pool, all, prepared.panel)));
}

// Normalises the view, fills its gaps and takes the covariates out. It frees the view's data.
absl::Status MakeMatrix(ThreadPool& pool, const PrepareRequest& request, const RankRule& rule,
                        OwnRows& own, PreparedView& prepared) {
  ViewModel& model = prepared.model;
  ViewInfo& info = prepared.info;
  prepared.matrix.reset();
  Unpack(own.view);
  if (own.view.missing == Missing::kMean && request.options.plan_version >= 3)
    HandleRareFeatures(model, own.view, info.notes);
  if (!model.text && (request.normalization != Normalization::kNone || MayHoldRawCounts(own.view)))
    LearnFromSurvey(request, CountSurvey::Of(pool, own.view, request.normalization), prepared);
  NormalizedView normalized = Normalize(std::move(own.view), model.normalization);
  std::int64_t group_rank = 0;
  if (!request.groups.empty()) {
    const RowList groups = OwnGroups(request.groups, own.where, info.own_rows, 0);
    group_rank = std::ssize(std::set(groups.begin(), groups.end())) - 1;
    if (group_rank + request.options.components + 2 > info.own_rows)
      return BadInput(
          "under ‹--within-groups›, its {} in {} leave too little for {}. Each group needs several "
          "rows",
          Count(info.own_rows, "row"), Count(group_rank + 1, "group"),
          Count(request.options.components, "component"));
    TakeOutGroupMeans(normalized, groups);
    TakeOutGroupMeans(own.covariates, groups);
  }
  auto& [view, offsets] = normalized;
  std::optional<LevelMeans> levels;
  if (request.coded.levels > 0 && request.options.center && offsets.empty() &&
      view.kind() == ViewKind::kDense)
    levels = LevelMeans::TakeOut(request.coded, own.covariates, view);
  ASSIGN_OR_RETURN(
      const Nuisance nuisance,
      NuisanceFor(pool, request, levels ? levels->others : request.coded.Expand(own.covariates),
                  levels ? levels->rank : group_rank, std::move(offsets), prepared));
  if (view.missing == Missing::kMean) {
    if (request.options.permutations > 0 || request.options.choose_components)
      prepared.gaps = HashesOfGaps(view);
    const std::int64_t filled =
        nuisance.empty() ? FillWithMeans(view) : FillWithFitted(nuisance, view);
    if (filled > 0) {
      Warn(info.notes, code::kMissingCells, "filled {} with the column's mean{}",
           Count(filled, "missing cell"), nuisance.rank > 0 ? " for such covariates" : "");
    }
  }
  Preprocessing preprocessing = PreprocessingFor(request, rule.directions > 0, false, prepared);
  if (!nuisance.empty()) preprocessing.nuisance = &nuisance;
  const auto* dense = std::get_if<DenseMatrix>(&view.data);
  prepared.matrix = dense != nullptr
                        ? MakeDataMatrix(pool, *dense, preprocessing)
                        : MakeDataMatrix(pool, std::get<SparseMatrix>(view.data), preprocessing);
  if (levels) levels->AddEffects(prepared.matrix->mutable_columns(), model.covariates);
  RETURN_IF_ERROR(CheckMagnitudes(*prepared.matrix));
  if (rule.directions > 0) LimitRank(pool, rule, request.options, prepared);
  return absl::OkStatus();
}

absl::Status SettlePenalty(const PrepareRequest& request, const std::vector<Edge>& edges,
                           PreparedView& prepared) {
  ViewInfo& info = prepared.info;
  const DataMatrix& matrix = prepared.panel.empty() ? prepared.features() : *prepared.matrix;
  Penalty& penalty = info.penalty = request.penalty;
  penalty.merged = !matrix.columns().duplicates.empty();
  info.strongest_selection = StrongestSelection(matrix, request.link_total);
  RETURN_IF_ERROR(CheckStrength(penalty, info.strongest_selection));
  info.automatic_ridge =
      AutomaticRidge(matrix, info.samples, request.link_total, prepared.model.text.has_value());
  if (penalty.automatic &&
      info.samples - info.covariate_rank < tuning::kPlentyOfRows * info.varying_features)
    penalty.ridge = info.automatic_ridge;

  if (penalty.smooth > 0 || (penalty.tuned & kSmoothTerm.bit) != 0) {
    if (prepared.model.text)
      return BadInput(
          "words have no order to smooth along. Give smooth to numeric views only, as in "
          "NAME=smooth:1");
    penalty.graph =
        std::make_shared<Graph>(Graph::Over(matrix.columns().source, info.features, edges));
  } else if (!edges.empty()) {
    info.notes.Add(code::kUnusedInput,
                   "its graph was not used, since its penalty has no smooth term");
  }
  return absl::OkStatus();
}

absl::StatusOr<PreparedView> Prepare(ThreadPool& pool, OwnRows own, std::optional<OwnRows> held_out,
                                     const PrepareRequest& request,
                                     const MemoryCheck& check_memory) {
  const FitOptions& options = request.options;
  View& view = own.view;
  if (view.rows() == 0) return BadInput("it has none of the samples to fit");
  PreparedView prepared;
  ViewInfo& info = prepared.info;
  info.name = prepared.model.name = view.name;
  info.source = view.source;
  info.kind = view.kind();
  info.rows = own.where.samples;
  info.own_rows = view.rows();
  info.samples = own.stand_for > 0 ? own.stand_for : info.own_rows;
  info.notes = std::move(view.notes);
  prepared.where = own.where;
  if (options.predictor == PredictorKind::kStacked && request.normalization == Normalization::kNone)
    prepared.model.binary = std::move(own.binary);
  prepared.model.missing = view.missing;
  prepared.model.reading = view.reading;
  prepared.model.normalization.kind = info.normalization = request.normalization;
  ASSIGN_OR_RETURN(const RankRule rule, RankRule::For(view, request));
  if (info.kind == ViewKind::kText) RETURN_IF_ERROR(TurnTextIntoNumbers(options, view, prepared));
  info.features = prepared.model.features = view.cols();
  prepared.model.feature_names = std::move(view.feature_names);
  const std::vector<Edge> edges = std::move(view.graph);
  if (check_memory && rule.may_limit())
    RETURN_IF_ERROR(
        check_memory(PeakBytes(own, request, std::max<int>(rule.directions, tuning::kUsualRank))));
  ASSIGN_OR_RETURN(const bool made, MakeFromCounts(pool, request, rule, own, prepared));
  if (!made) {
    if (check_memory) RETURN_IF_ERROR(check_memory(PeakBytes(own, request, 0)));
    RETURN_IF_ERROR(MakeMatrix(pool, request, rule, own, prepared));
  }
  if (held_out) {
    ASSIGN_OR_RETURN(
        NormalizedView rows,
        prepared.model.Apply(
            std::move(held_out->view),
            prepared.model.text ? WordIndex(prepared.model.feature_names) : WordIndex()));
    if (!request.groups.empty()) {
      const RowList groups =
          OwnGroups(request.groups, held_out->where, rows.view.rows(), info.rows);
      TakeOutGroupMeans(rows, groups);
      TakeOutGroupMeans(held_out->covariates, groups);
    }
    prepared.held_out = {std::move(rows), held_out->where, held_out->covariates, request.coded};
  }
  KeepPanel(pool, request, prepared);

  DataMatrix& matrix = *prepared.matrix;
  Sketch sketch = SketchOf(pool, matrix, options.components, options.seed + 1);
  info.rank = static_cast<int>(sketch.rank);
  info.varying_features = (prepared.panel.empty() ? matrix : *prepared.whole).columns().size();
  info.stored_entries = matrix.stored_entries();
  info.precision = matrix.precision();
  RETURN_IF_ERROR(CheckRank(info, request));
  if (info.rank == options.components && StartsFromSketch(options, matrix.precision()))
    prepared.sketch = std::move(sketch);
  NoteConstantColumns(prepared.features().columns(), prepared.model, info.notes);
  if (info.rank < options.components && info.name != options.outcome)
    NoteNarrowView(options.components, info);
  RETURN_IF_ERROR(SettlePenalty(request, edges, prepared));
  return prepared;
}

}  // namespace

Matrix PreparedView::OfFeatures(ThreadPool& pool, Matrix weights) const {
  if (!whole) return weights;
  if (!panel.empty()) return PlaceRows(weights, panel, whole->columns().size());
  Matrix all(whole->columns().size(), weights.cols(), whole->precision());
  whole->MultiplyTransposed(pool, Product(pool, coefficients, weights), all);
  return all;
}

ViewModel PreparedView::Exported(Matrix weights) const {
  ViewModel exported;
  exported.features = model.features;
  exported.covariates.means = model.covariates.means;
  exported.normalization.kind = model.normalization.kind;
  ExportWeights(features().columns(), std::move(weights), exported);
  return exported;
}

Matrix PreparedView::HeldOutScores(ThreadPool& pool, const ViewModel& by) const {
  if (!held_out) return {};
  return AmongHeldOut(
      Scorer(pool, by).Project(pool, held_out->rows, held_out->covariates, held_out->coded));
}

Matrix PreparedView::AmongHeldOut(Matrix own) const {
  if (!held_out || own.rows() == held_out->where.samples) return own;
  return PlaceRows(own, held_out->where.places, held_out->where.samples);
}

absl::StatusOr<PreparedView> PrepareView(ThreadPool& pool, OwnRows training,
                                         std::optional<OwnRows> held_out,
                                         const PrepareRequest& request,
                                         const MemoryCheck& check_memory) {
  const std::string label = Label(training.view);
  absl::StatusOr<PreparedView> prepared = CatchingFailedChunks([&] {
    return Prepare(pool, std::move(training), std::move(held_out), request, check_memory);
  });
  if (!prepared.ok()) return At(label, prepared.status());
  return prepared;
}

}  // namespace sumcor
