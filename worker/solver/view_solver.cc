#include "worker/solver/view_solver.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/base/status.h"
#include "core/base/tuning.h"
#include "core/linalg/matrix_ops.h"
#include "core/linalg/polar.h"
#include "core/model/scorer.h"
#include "io/store/archive.h"
#include "worker/matrix/condense.h"
#include "worker/solver/export_model.h"
#include "worker/solver/regression.h"

namespace sumcor {
namespace {

// G is in sections that may be absent, so that while a cluster is being upgraded, an older worker
// can still load what a newer one has saved for an older coordinator.
constexpr ArchiveFormat kStateFormat = {"SUMCORST", 1, "view's checkpoint"};

// Any other penalty looks at single weights.
bool NeedsOnlyGram(const Penalty& penalty) { return penalty.IsOnlyRidge() && !penalty.graph; }

}  // namespace

ViewSolver::ViewSolver(ThreadPool& pool, PreparedView view, const FitOptions& options)
    : pool_(pool),
      view_(std::move(view)),
      matrix_(*view_.matrix),
      exact_steps_allowed_(options.solver != Solver::kPaper),
      wants_penalty_shares_(options.permutations > 0),
      largest_norm_(std::ranges::max(matrix_.columns().squared_norms)),
      center_(options.center),
      scores_(std::move(view_.sketch.scores)),
      q_(QStep::For(pool, matrix_, options.components, std::move(view_.sketch))) {
  if (scores_.empty()) scores_ = Matrix(matrix_.rows(), options.components, matrix_.precision());
  view_.info.exact = exact_steps_allowed_ && q_->IsExact(view_.info.penalty);
}

void ViewSolver::Extrapolate(double momentum) {
  if (previous_weights_.empty()) {
    previous_weights_ = Clone(q_->weights());
    previous_scores_ = Clone(scores_);
    return;
  }
  for (auto [current, previous] :
       {std::pair(&q_->weights(), &previous_weights_), std::pair(&scores_, &previous_scores_)}) {
    Assign(pool_, *previous, {{-momentum, *previous}, {1 + momentum, *current}});
    std::swap(*current, *previous);
  }
}

void ViewSolver::CountStep() {
  if (++steps_ % tuning::kStepsBetweenRefreshes != 0 || matrix_.precision() != Precision::kFloat)
    return;
  // The previous scores get the same correction, or momentum would repeat it.
  const bool has_previous = !previous_scores_.empty();
  if (has_previous) Assign(pool_, previous_scores_, {{1, previous_scores_}, {-1, scores_}});
  matrix_.Multiply(pool_, q_->weights(), scores_);
  if (has_previous) Assign(pool_, previous_scores_, {{1, previous_scores_}, {1, scores_}});
}

// A penalty that selects would zero every weight while the target is still noise, and a very
// strong ridge would shrink the scores into the target's rounding. A wide view fits any target
// exactly, so only a ridge that stands out from the rounding can tell it where to go.
Penalty ViewSolver::StartPenalty(double weight) const {
  const Penalty& penalty = view_.info.penalty;
  const bool interpolates =
      matrix_.precision() == Precision::kDouble && matrix_.columns().size() >= matrix_.rows() - 1;
  const double least_share = penalty.selects() ? 1 : interpolates ? tuning::kWeakestStartRidge : 0;
  const double ridge = std::max(penalty.ridge, least_share * view_.info.automatic_ridge) / weight;
  const double strongest = 10 * largest_norm_;
  return {.ridge = std::min(ridge, strongest),
          .smooth = std::min(penalty.smooth / weight, strongest),
          .graph = penalty.graph};
}

void ViewSolver::Publish(Precision precision) {
  if (view_.where.has_gaps()) {
    exchanged_ = PlaceRows(scores_, view_.where.places, view_.where.samples);
    if (precision != matrix_.precision()) exchanged_ = Cast(exchanged_, precision);
  } else if (precision != matrix_.precision()) {
    exchanged_ = Cast(scores_, precision);
  }
}

void ViewSolver::SetWeights(const MatrixView& weights, Precision precision,
                            const MatrixView& scores) {
  Copy(q_->weights(), weights);
  scores.empty() ? matrix_.Multiply(pool_, q_->weights(), scores_) : Copy(scores_, scores);
  Publish(precision);
}

absl::Status ViewSolver::StartFrom(const ViewModel* old, Precision precision) {
  const Columns& columns = view_.features().columns();
  ASSIGN_OR_RETURN(Matrix weights, old == nullptr ? Matrix(columns.size(), scores_.cols())
                                                  : ImportWeights(*old, view_.model, columns,
                                                                  scores_.cols(), nullptr));
  if (!view_.panel.empty()) {
    weights = PickRows(weights, view_.panel);
  } else if (view_.whole) {
    const Matrix scores(matrix_.rows(), weights.cols(), view_.whole->precision());
    view_.whole->Multiply(pool_, Cast(weights, scores.precision()), scores);
    weights = CrossProduct(pool_, view_.coefficients, scores);
  }
  SetWeights(weights, precision);
  return absl::OkStatus();
}

absl::StatusOr<Matrix> ViewSolver::ScoreBy(const ViewModel& old, Precision precision) {
  DataMatrix& features = view_.features();
  std::vector<double> shift;
  ASSIGN_OR_RETURN(const Matrix weights,
                   ImportWeights(old, view_.model, features.columns(), scores_.cols(), &shift));
  Matrix scores(features.rows(), weights.cols(), features.precision());
  features.Multiply(pool_, Cast(weights, scores.precision()), scores);
  // With covariates, the means also move with those, which moves no score.
  if (view_.info.covariate_rank == 0)
    Assign(pool_, scores,
           {{1, scores},
            {1, RowOf(shift, 1 / std::sqrt(static_cast<double>(scores.rows())), scores)}});
  if (view_.where.has_gaps()) scores = PlaceRows(scores, view_.where.places, view_.where.samples);
  return Cast(scores, precision);
}

absl::StatusOr<WeightsReport> ViewSolver::StepWeights(const WeightsStep& step, Sum target) {
  if (step.kind == StepKind::kStart && target.size() == 1 && target[0].factor == 1)
    return StepTowards(step, target[0].matrix);
  if ((step.basis_factor != 0 || !basis().empty()) && !SameShape(basis(), target[0].matrix))
    return BadInput("the view has no basis in the target's precision");
  return StepTowards(step, basis_.WeightsTarget(pool_, step, target));
}

void ViewSolver::SetBasis(const MatrixView& basis, Iterate which) {
  basis_.Set(Clone(basis), which);
}

absl::StatusOr<BasisReport> ViewSolver::StepBasis(Sum target) {
  if (!SameShape(basis(), target[0].matrix) || !SameShape(basis(), scores()))
    return BadInput("the view has no basis and scores in the target's precision");
  return basis_.Step(pool_, target, scores(), view_.info.rank);
}

WeightsReport ViewSolver::StepTowards(const WeightsStep& step, const MatrixView& target) {
  Matrix own = view_.where.has_gaps() ? PickRows(target, view_.where.places) : Matrix();
  if (target.precision() != matrix_.precision())
    own = Cast(own.empty() ? target : own, matrix_.precision());
  const WeightsReport report = StepOnOwnRows(step, own.empty() ? target : own);
  Publish(target.precision());
  return report;
}

WeightsReport ViewSolver::StepOnOwnRows(WeightsStep step, const MatrixView& target) {
  const Penalty& own = view_.info.penalty;
  const Penalty penalty =
      step.kind == StepKind::kStart ? StartPenalty(step.weight) : own.Times(1 / step.weight);
  const bool by_gradient = step.kind == StepKind::kProximalGradient;
  step.coarse = step.coarse && NeedsOnlyGram(own);
  if (const auto taken =
          by_gradient ? std::nullopt : q_->MinimizeQuickly(target, penalty, step, scores_)) {
    CountStep();
    return {taken->squared_steps, own.ridge * taken->squared_weights};
  }
  if (step.momentum >= 0 && !view_.info.exact) Extrapolate(step.momentum);
  const MatrixView weights = q_->weights();
  WeightsReport report;
  if (by_gradient || penalty.custom) {
    if (!proximal_) proximal_.emplace(pool_, matrix_, view_.info.features, weights.cols());
    const int passes = step.passes * (by_gradient ? 1 : tuning::kGradientStepsPerPass);
    report = proximal_->Step(target, penalty, 1 / step.weight, passes, weights, scores_);
  } else {
    report.squared_steps = q_->Minimize(target, penalty, step.passes, weights, scores_);
    CountStep();
  }
  report.penalty = own.Value(weights);
  if (penalty.custom) report.penalty += proximal_->CustomValue(*penalty.custom, weights);
  return report;
}

void ViewSolver::Transform(const MatrixView& factor) {
  q_->Multiply(factor);
  Multiply(pool_, scores_, scores_, factor);
}

Normalized ViewSolver::Normalize(const MatrixView& rotation, Precision precision) {
  const std::int64_t components = scores_.cols();
  if (Trace(rotation) != static_cast<double>(components)) Transform(rotation);
  const Whitening whitening = Whiten(pool_, scores_, view_.info.rank);
  // A direction that the target left empty holds only rounding.
  const double weakest = *std::min_element(whitening.norms.begin(), whitening.norms.end());
  const double strongest = *std::max_element(whitening.norms.begin(), whitening.norms.end());
  Normalized normalized{
      std::min(whitening.rank, weakest > 1e-6 * strongest ? components : components - 1)};
  if (normalized.rank == view_.info.rank) Transform(whitening.transform);
  Publish(precision);
  if (!view_.info.penalty.negatable())
    normalized.third_moments = ThirdMoments(q_->weights(), matrix_.columns());
  return normalized;
}

Matrix ViewSolver::PenaltyMultiplier() {
  const Penalty& penalty = view_.info.penalty;
  if (!NeedsOnlyGram(penalty))
    return CrossProduct(pool_, q_->weights(), penalty.Gradient(q_->weights()));
  Matrix multiplier(scores_.cols(), scores_.cols());
  if (penalty.ridge > 0) Combine(multiplier, {{2 * penalty.ridge, q_->Gram(scores_)}});
  return multiplier;
}

absl::StatusOr<int> ViewSolver::SetFold(const RowList& held_out) {
  const RowPlaces& where = view_.where;
  std::vector<bool> unwanted(where.samples);
  for (const std::int64_t sample : held_out) {
    if (sample < 0 || sample >= where.samples) return BadInput("the view has no such sample");
    unwanted[sample] = true;
  }
  RowList rows;
  for (std::int64_t r = 0; r < matrix_.rows(); ++r) {
    if (!unwanted[where.has_gaps() ? where.places[r] : r]) rows.push_back(r);
  }
  fold_.reset();
  if (rows.empty()) return 0;
  return fold_.emplace(pool_, matrix_, std::move(rows), center_, view_.covariates, gram_for_folds_)
      .Rank(view_.info.rank);
}

absl::StatusOr<Matrix> ViewSolver::Smooth(const MatrixView& target, double ridge) {
  if (!fold_ || target.precision() != Precision::kDouble)
    return BadInput("the view has no fold, or the target is not in double precision");
  const RowPlaces& where = view_.where;
  if (!where.has_gaps()) return fold_->Smooth(target, ridge);
  return PlaceRows(fold_->Smooth(PickRows(target, where.places), ridge), where.places,
                   where.samples);
}

double ViewSolver::TotalVariance() const {
  const std::vector<double>& norms = matrix_.columns().squared_norms;
  return std::accumulate(norms.begin(), norms.end(), 0.0);
}

Condensed ViewSolver::Condense(std::int64_t width) {
  const auto directions = static_cast<double>(std::min(matrix_.rows(), matrix_.columns().size()));
  return {CondensedRows(pool_, matrix_, width), TotalVariance() / directions, view_.gaps};
}

void ViewSolver::SaveState(const PieceSink& sink) {
  Matrix spare;
  const std::array<MatrixView, 2> held = q_->Save(spare);
  const auto write = [&](Sink to) {
    ArchiveWriter writer(kStateFormat, to);
    writer.AddVector("steps", std::vector{steps_});
    for (const auto& [name, matrix] : std::initializer_list<std::pair<const char*, MatrixView>>{
             {"weights", held[0]},
             {"coefficients", held[1]},
             {"scores", scores_},
             {"previous_weights", previous_weights_},
             {"previous_scores", previous_scores_},
             {"basis", basis_.latest()},
             {"previous_basis", basis_.previous()}}) {
      if (!matrix.empty()) writer.AddMatrix(name, matrix);
    }
    writer.Finish();
  };
  // Writing it twice spares the memory for a copy.
  std::uint64_t total = 0;
  write([&](std::string_view piece) { total += piece.size(); });
  write([&](std::string_view piece) { sink(piece, total); });
}

absl::Status ViewSolver::LoadState(std::string_view state) {
  ASSIGN_OR_RETURN(const Archive archive, Archive::Parse(kStateFormat, state));
  ASSIGN_OR_RETURN(steps_, archive.GetNumber<std::int64_t>("steps"));
  Matrix& weights = q_->weights();
  ASSIGN_OR_RETURN(weights, archive.GetMatrixLike("weights", weights));
  ASSIGN_OR_RETURN(scores_, archive.GetMatrixLike("scores", scores_));
  if (archive.Has("coefficients")) {
    ASSIGN_OR_RETURN(Matrix coefficients, archive.GetMatrixLike("coefficients", scores_));
    q_->Restore(std::move(coefficients));
  }
  for (const auto& [name, which] :
       {std::pair("basis", Iterate::kLatest), std::pair("previous_basis", Iterate::kPrevious)}) {
    if (!archive.Has(name)) continue;
    ASSIGN_OR_RETURN(Matrix basis, archive.GetMatrix(name));
    if (basis.rows() != view_.info.rows || basis.cols() != scores_.cols())
      return archive.Damaged(name);
    basis_.Set(std::move(basis), which);
  }
  if (!archive.Has("previous_weights")) return absl::OkStatus();
  ASSIGN_OR_RETURN(previous_scores_, archive.GetMatrixLike("previous_scores", scores_));
  ASSIGN_OR_RETURN(previous_weights_, archive.GetMatrixLike("previous_weights", weights));
  return absl::OkStatus();
}

absl::Status ViewSolver::SetStrengths(const Penalty& penalty) {
  Penalty& own = view_.info.penalty;
  if (penalty.smooth > 0 && !own.graph)
    return BadInput("the view was not prepared for a smooth term");
  if ((matrix_.streamed() || view_.whole) && !penalty.IsOnlyRidge())
    return BadInput("the view was prepared for a ridge alone");
  for (const PenaltyTerm& term : kPenaltyTerms) own.*term.strength = penalty.*term.strength;
  own.tuned = 0;
  fold_.reset();
  view_.info.exact = exact_steps_allowed_ && q_->IsExact(own);
  return absl::OkStatus();
}

WeightsSummary ViewSolver::SummaryOf(const ViewModel& model) const {
  WeightsSummary summary;
  const MatrixView weights = model.weights;
  for (std::int64_t j = 0; j < weights.rows(); ++j)
    summary.selected_features += IsZeroRow(weights, j) ? 0 : 1;
  summary.held_out_scores = view_.HeldOutScores(pool_, model);
  return summary;
}

WeightsSummary ViewSolver::Inspect() {
  return SummaryOf(view_.Exported(view_.OfFeatures(pool_, Clone(q_->weights()))));
}

absl::StatusOr<Target> ViewSolver::AsTarget() const {
  if (view_.model.text) return BadInput("text cannot be predicted");
  return TargetOf(pool_, view_, scores_.cols());
}

absl::StatusOr<Regressed> ViewSolver::Regress(const RegressionRequest& request) const {
  return sumcor::Regress(pool_, view_, request);
}

Matrix ViewSolver::Explained() const {
  DataMatrix& features = view_.features();
  ViewModel model;
  ExportLoadings(pool_, features, Cast(scores_, features.precision()), model);
  return ExplainedCovariance(pool_, model, features.columns(), view_.info.scale == "std");
}

// <q, ∇r> is twice a quadratic term, and once a norm.
std::vector<double> ViewSolver::PenaltyShares(const MatrixView& weights) const {
  std::vector<double> penalty_shares(weights.stride());
  Penalty halved = view_.info.penalty;
  halved.ridge /= 2;
  halved.smooth /= 2;
  if (wants_penalty_shares_)
    AddColumnDots(weights, halved.Gradient(weights), penalty_shares.data());
  penalty_shares.resize(weights.cols());
  return penalty_shares;
}

ViewResult ViewSolver::Finish(const MatrixView& transform, ViewModel& model) {
  previous_weights_ = {};
  previous_scores_ = {};
  basis_ = {};
  fold_.reset();
  Transform(transform);
  Matrix weights = std::move(q_->weights());
  model = std::move(view_.model);
  ViewResult finished{{}, {}, PenaltyShares(weights)};
  finished.rivals.assign(weights.cols(), INFINITY);
  if (!view_.info.penalty.none()) {
    const std::vector<double> squares = ColumnSquares(pool_, weights);
    const double total = TotalVariance();
    for (std::int64_t k = 0; k < weights.cols(); ++k) finished.rivals[k] = squares[k] * total;
  }
  DataMatrix& features = view_.features();
  weights = view_.OfFeatures(pool_, std::move(weights));
  finished.third_moments = ThirdMoments(weights, features.columns());
  if (view_.whole) scores_ = Cast(scores_, features.precision());
  ExportLoadings(pool_, features, scores_, model);
  finished.variance_explained =
      VarianceExplained(model, features.columns(), view_.info.scale == "std");
  finished.depth_correlations = CorrelationsWithDepth(pool_, view_.totals, scores_);
  if (model.text) model.spreads = {};
  ExportWeights(features.columns(), std::move(weights), model);
  static_cast<WeightsSummary&>(finished) = SummaryOf(model);
  // The next view to finish can use this memory.
  q_.reset();
  view_.matrix.reset();
  view_.whole.reset();
  scores_ = {};
  exchanged_ = {};
  return finished;
}

}  // namespace sumcor
