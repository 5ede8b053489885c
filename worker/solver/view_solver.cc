#include "worker/solver/view_solver.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/base/status.h"
#include "core/base/tuning.h"
#include "core/linalg/matrix_ops.h"
#include "core/linalg/polar.h"
#include "io/store/archive.h"
#include "worker/matrix/condense.h"
#include "worker/matrix/gram.h"
#include "worker/solver/export_model.h"
#include "worker/solver/sparse_descent.h"

namespace sumcor {
namespace {

// G is in sections that may be absent, so that while a cluster is being upgraded, an older worker
// can still load what a newer one has saved for an older coordinator.
constexpr ArchiveFormat kStateFormat = {"SUMCORST", 1, "view's checkpoint"};

bool SuitsCoarseWeights(const Penalty& penalty) { return penalty.IsOnlyRidge() && !penalty.graph; }

}  // namespace

ViewSolver::ViewSolver(ThreadPool& pool, PreparedView view, const FitOptions& options)
    : pool_(pool),
      view_(std::move(view)),
      matrix_(*view_.matrix),
      q_step_(QStep::For(matrix_)),
      exact_steps_allowed_(options.solver != Solver::kPaper),
      wants_penalty_shares_(options.permutations > 0),
      largest_norm_(std::ranges::max(matrix_.columns().squared_norms)),
      center_(options.center),
      scores_(std::move(view_.sketch.scores)) {
  if (scores_.empty()) {
    weights_ = Matrix(matrix_.columns().size(), options.components, matrix_.precision());
    scores_ = Matrix(matrix_.rows(), options.components, matrix_.precision());
  }
  view_.info.exact = exact_steps_allowed_ && q_step_->IsExact(view_.info.penalty);
}

MatrixView ViewSolver::weights() {
  if (!view_.sketch.weights.empty())
    weights_ = std::exchange(view_.sketch, {}).AllWeights(matrix_.columns().size());
  if (!coarse_.empty()) weights_ = std::exchange(coarse_, {}).Widen(pool_);
  if (!coefficients_.empty())
    matrix_.MultiplyTransposed(pool_, std::exchange(coefficients_, {}), weights_);
  return weights_;
}

void ViewSolver::Extrapolate(double momentum) {
  if (previous_weights_.empty()) {
    previous_weights_ = Clone(weights_);
    previous_scores_ = Clone(scores_);
    return;
  }
  for (auto [current, previous] :
       {std::pair(&weights_, &previous_weights_), std::pair(&scores_, &previous_scores_)}) {
    Assign(pool_, *previous, {{-momentum, *previous}, {1 + momentum, *current}});
    std::swap(*current, *previous);
  }
}

void ViewSolver::RefreshScores() {
  // The previous scores get the same correction, or momentum would repeat it.
  const bool has_previous = !previous_scores_.empty();
  if (has_previous) Assign(pool_, previous_scores_, {{1, previous_scores_}, {-1, scores_}});
  matrix_.Multiply(pool_, weights(), scores_);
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

absl::Status ViewSolver::FetchScores(Precision precision) {
  Publish(precision);
  return absl::OkStatus();
}

void ViewSolver::SetWeights(const MatrixView& weights, Precision precision,
                            const MatrixView& scores) {
  coefficients_ = {};
  Copy(this->weights(), weights);
  scores.empty() ? matrix_.Multiply(pool_, weights_, scores_) : Copy(scores_, scores);
  Publish(precision);
}

absl::StatusOr<WeightsReport> ViewSolver::StepWeights(const WeightsStep& step, Sum target) {
  if (step.kind == StepKind::kStart && target.size() == 1 && target[0].factor == 1)
    return StepTowards(step, target[0].matrix);
  if ((step.basis_factor != 0 || !basis().empty()) && !SameShape(basis(), target[0].matrix))
    return BadInput("the view has no basis in the target's precision");
  return StepTowards(step, basis_.WeightsTarget(pool_, step, target));
}

absl::Status ViewSolver::SetBasis(const MatrixView& basis, Iterate which) {
  basis_.Set(Clone(basis.empty() ? scores() : basis), which);
  return absl::OkStatus();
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

void ViewSolver::CountStep() {
  if (++steps_ % tuning::kStepsBetweenRefreshes == 0 && matrix_.precision() == Precision::kFloat)
    RefreshScores();
}

// Momentum would magnify the rounding.
bool ViewSolver::CanStepCoarsely(const WeightsStep& step) const {
  return step.coarse && step.kind != StepKind::kProximalGradient && step.momentum < 0 &&
         matrix_.precision() == Precision::kFloat && SuitsCoarseWeights(view_.info.penalty);
}

WeightsReport ViewSolver::StepCoarsely(const WeightsStep& step, double ridge,
                                       const MatrixView& target) {
  if (coarse_.empty() || coarse_.multiplied()) weights();
  const CoarseStep taken = DescendOnSparse(pool_, dynamic_cast<SparseDataMatrix&>(matrix_), target,
                                           ridge, step.passes, weights_, coarse_, scores_);
  weights_ = {};
  CountStep();
  return {taken.squared_steps, view_.info.penalty.ridge * taken.squared_weights};
}

WeightsReport ViewSolver::StepOnOwnRows(const WeightsStep& step, const MatrixView& target) {
  const Penalty penalty = step.kind == StepKind::kStart ? StartPenalty(step.weight)
                                                        : view_.info.penalty.Times(1 / step.weight);
  if (CanStepCoarsely(step)) return StepCoarsely(step, penalty.ridge, target);
  WeightsReport report;
  if (step.kind != StepKind::kProximalGradient) {
    if (Matrix coefficients = q_step_->MinimizeInRows(pool_, target, penalty, scores_);
        !coefficients.empty()) {
      coefficients_ = std::move(coefficients);
      report.penalty = view_.info.penalty.ridge * Dot(coefficients_, scores_);
      return report;
    }
  }
  weights();
  if (step.momentum >= 0 && !view_.info.exact) Extrapolate(step.momentum);
  if (step.kind == StepKind::kProximalGradient || penalty.custom) {
    if (!proximal_) proximal_.emplace(pool_, matrix_, view_.info.features, weights_.cols());
    const int passes = step.kind == StepKind::kProximalGradient
                           ? step.passes
                           : step.passes * tuning::kGradientStepsPerPass;
    report = proximal_->Step(target, penalty, 1 / step.weight, passes, weights_, scores_);
  } else {
    report.squared_steps =
        q_step_->Minimize(pool_, target, penalty, step.passes, weights_, scores_);
    CountStep();
  }
  report.penalty = view_.info.penalty.Value(weights_);
  if (penalty.custom) report.penalty += proximal_->CustomValue(*penalty.custom, weights_);
  return report;
}

absl::StatusOr<Normalized> ViewSolver::Normalize(const MatrixView& rotation, Precision precision) {
  const std::int64_t components = scores_.cols();
  const Penalty& penalty = view_.info.penalty;
  const bool in_rows = view_.info.exact && !coefficients_.empty();
  const bool coarse = !coarse_.empty() && SuitsCoarseWeights(penalty);
  const MatrixView held = coarse ? MatrixView() : in_rows ? MatrixView(coefficients_) : weights();
  const auto multiply = [&](const MatrixView& factor) {
    coarse ? coarse_.Multiply(pool_, factor) : Multiply(pool_, held, held, factor);
    Multiply(pool_, scores_, scores_, factor);
  };
  if (Trace(rotation) != static_cast<double>(components)) multiply(rotation);
  const Whitening whitening = Whiten(pool_, scores_, view_.info.rank);
  // A direction that the target left empty holds only rounding.
  const double weakest = *std::min_element(whitening.norms.begin(), whitening.norms.end());
  const double strongest = *std::max_element(whitening.norms.begin(), whitening.norms.end());
  Normalized normalized{
      std::min(whitening.rank, weakest > 1e-6 * strongest ? components : components - 1),
      Matrix(components, components)};
  if (normalized.rank == view_.info.rank) multiply(whitening.transform);
  Publish(precision);
  if (!penalty.negatable()) normalized.third_moments = ThirdMoments(weights_, matrix_.columns());
  if (penalty.selects() || penalty.graph) {
    normalized.penalty_multiplier = CrossProduct(pool_, weights_, penalty.Gradient(weights_));
  } else if (penalty.ridge > 0) {
    const Matrix gram = coarse    ? coarse_.Gram(pool_)
                        : in_rows ? CrossProduct(pool_, held, scores_)
                                  : Gram(pool_, held);
    Combine(normalized.penalty_multiplier, {{2 * penalty.ridge, gram}});
  }
  return normalized;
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
  return fold_.emplace(pool_, matrix_, std::move(rows), center_, gram_for_folds_)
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

absl::StatusOr<Condensed> ViewSolver::Condense(std::int64_t width) {
  const auto directions = static_cast<double>(std::min(matrix_.rows(), matrix_.columns().size()));
  return Condensed{CondensedRows(pool_, matrix_, width), TotalVariance() / directions, view_.gaps};
}

void ViewSolver::WriteState(const MatrixView& weights, Sink sink) const {
  ArchiveWriter writer(kStateFormat, sink);
  writer.AddVector("steps", std::vector{steps_});
  for (const auto& [name, matrix] : std::initializer_list<std::pair<const char*, MatrixView>>{
           {"weights", weights},
           {"coefficients", coefficients_},
           {"scores", scores_},
           {"previous_weights", previous_weights_},
           {"previous_scores", previous_scores_},
           {"basis", basis_.latest()},
           {"previous_basis", basis_.previous()}}) {
    if (!matrix.empty()) writer.AddMatrix(name, matrix);
  }
  writer.Finish();
}

// Writing it twice spares the memory for a copy.
absl::Status ViewSolver::SaveState(PieceSink sink) {
  if (!view_.sketch.weights.empty()) weights();
  // An older worker needs the weights, and computing them must not change what follows.
  if (!coefficients_.empty()) matrix_.MultiplyTransposed(pool_, coefficients_, weights_);
  const Matrix widened = coarse_.empty() ? Matrix() : coarse_.Widen(pool_);
  const MatrixView held = coarse_.empty() ? weights_ : widened;
  std::uint64_t total = 0;
  WriteState(held, [&](std::string_view piece) { total += piece.size(); });
  WriteState(held, [&](std::string_view piece) { sink(piece, total); });
  return absl::OkStatus();
}

absl::Status ViewSolver::LoadState(std::string_view state) {
  ASSIGN_OR_RETURN(const Archive archive, Archive::Parse(kStateFormat, state));
  ASSIGN_OR_RETURN(steps_, archive.GetNumber<std::int64_t>("steps"));
  ASSIGN_OR_RETURN(weights_, archive.GetMatrixLike("weights", weights()));
  ASSIGN_OR_RETURN(scores_, archive.GetMatrixLike("scores", scores_));
  coefficients_ = {};
  if (archive.Has("coefficients")) {
    ASSIGN_OR_RETURN(coefficients_, archive.GetMatrixLike("coefficients", scores_));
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
  ASSIGN_OR_RETURN(previous_weights_, archive.GetMatrixLike("previous_weights", weights_));
  return absl::OkStatus();
}

absl::Status ViewSolver::SetStrengths(const Penalty& penalty) {
  Penalty& own = view_.info.penalty;
  if (penalty.smooth > 0 && !own.graph)
    return BadInput("the view was not prepared for a smooth term");
  const auto* gram = dynamic_cast<const GramMatrix*>(&matrix_);
  if (gram != nullptr && gram->streamed() && !penalty.IsOnlyRidge())
    return BadInput("the view was prepared for a ridge alone");
  for (const PenaltyTerm& term : kPenaltyTerms) own.*term.strength = penalty.*term.strength;
  own.tuned = 0;
  fold_.reset();
  view_.info.exact = exact_steps_allowed_ && q_step_->IsExact(own);
  return absl::OkStatus();
}

WeightsSummary ViewSolver::SummaryOf(const ViewModel& model) const {
  WeightsSummary summary;
  for (std::int64_t j = 0; j < model.weights.rows(); ++j)
    summary.selected_features += IsZeroRow(model.weights, j) ? 0 : 1;
  if (!view_.held_out) return summary;
  const auto& [rows, where, covariates] = *view_.held_out;
  Matrix scores = rows.view.rows() > 0 ? Score(pool_, model, rows, covariates)
                                       : Matrix(0, model.weights.cols());
  summary.held_out_scores = scores.rows() < where.samples
                                ? PlaceRows(scores, where.places, where.samples)
                                : std::move(scores);
  return summary;
}

absl::StatusOr<WeightsSummary> ViewSolver::Inspect() {
  ViewModel model;
  model.features = view_.model.features;
  model.covariates.means = view_.model.covariates.means;
  ExportWeights(matrix_.columns(), Clone(weights()), model);
  return SummaryOf(model);
}

// <q, ∇r> is twice a quadratic term, and once a norm.
std::vector<double> ViewSolver::PenaltyShares() const {
  std::vector<double> penalty_shares(weights_.stride());
  Penalty halved = view_.info.penalty;
  halved.ridge /= 2;
  halved.smooth /= 2;
  if (wants_penalty_shares_)
    AddColumnDots(weights_, halved.Gradient(weights_), penalty_shares.data());
  penalty_shares.resize(weights_.cols());
  return penalty_shares;
}

absl::StatusOr<ViewResult> ViewSolver::Finish(const MatrixView& transform, ModelSink sink) {
  previous_weights_ = {};
  previous_scores_ = {};
  basis_ = {};
  fold_.reset();
  if (coarse_.empty()) {
    const MatrixView held = weights();
    Multiply(pool_, held, held, transform);
  } else {
    coarse_.Multiply(pool_, transform);
    weights();
  }
  Multiply(pool_, scores_, scores_, transform);
  ViewModel model = std::move(view_.model);
  ViewResult finished{{}, ThirdMoments(weights_, matrix_.columns()), PenaltyShares()};
  ExportLoadings(pool_, matrix_, scores_, model);
  finished.variance_explained = VarianceExplained(model, matrix_.columns(), view_.standardized);
  finished.rivals.assign(weights_.cols(), INFINITY);
  if (!view_.info.penalty.none()) {
    const std::vector<double> squares = ColumnSquares(pool_, weights_);
    const double total = TotalVariance();
    for (std::int64_t k = 0; k < weights_.cols(); ++k) finished.rivals[k] = squares[k] * total;
  }
  finished.depth_correlations = CorrelationsWith(view_.totals, scores_);
  if (model.text) model.spreads = {};
  ExportWeights(matrix_.columns(), std::move(weights_), model);
  static_cast<WeightsSummary&>(finished) = SummaryOf(model);
  // The next view to finish can use this memory.
  q_step_.reset();
  view_.matrix.reset();
  scores_ = {};
  exchanged_ = {};
  RETURN_IF_ERROR(sink(std::move(model)));
  return finished;
}

}  // namespace sumcor
