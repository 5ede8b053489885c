#include "worker/link/view_link.h"

#include <cmath>

#include "core/base/size_limits.h"
#include "core/base/status.h"
#include "core/base/tuning.h"
#include "core/linalg/matrix_list.h"
#include "core/problem/penalty_spec.h"
#include "io/base/file.h"
#include "io/store/slim_model.h"
#include "worker/link/view_wire.h"
#include "worker/link/wire.h"
#include "worker/solver/view_solver.h"

namespace sumcor {
namespace {

Precision PrecisionOf(Sum target) {
  return target.empty() ? Precision::kDouble : target[0].matrix.precision();
}

}  // namespace

ViewLink::ViewLink(std::shared_ptr<Wire> wire, std::unique_ptr<ViewSolver> solver, int components,
                   std::int64_t held_out)
    : wire_(std::move(wire)),
      solver_(std::move(solver)),
      components_(components),
      held_out_(ShapeIn(wire_->team(), held_out, components, Precision::kDouble)) {}

template <typename Result, typename Method, typename... Args>
absl::StatusOr<Result> ViewLink::Run(Method method, Args&&... args) {
  RETURN_IF_ERROR(wire_->Turn());
  if (!solver_) return Result();
  return std::invoke(method, *solver_, std::forward<Args>(args)...);
}

template <typename Result>
absl::StatusOr<Result> ViewLink::End(Result result) {
  RETURN_IF_ERROR(wire_->End());
  return result;
}

MatrixView ViewLink::Shape(Precision precision) const {
  return ShapeIn(wire_->team(), info().rows, components_, precision);
}

MatrixView ViewLink::Thin(const MatrixView& own, Matrix& copy, Precision precision) {
  if (solver_) return own;
  if (copy.empty() || copy.precision() != precision) copy = Matrix::Like(Shape(precision));
  return copy;
}

std::optional<absl::Status> ViewLink::Answer(std::string_view call) {
  if (call == "set_strengths") return SetStrengths({});
  if (call == "inspect") return Inspect().status();
  if (call == "get_scores") return FetchScores({});
  if (call == "start_from") return StartFrom({}, {});
  if (call == "score_by") return ScoreBy({}, {}).status();
  if (call == "step_weights") return StepWeights({}, {}).status();
  if (call == "set_basis") return SetBasis({}, {});
  if (call == "step_basis") return StepBasis({}).status();
  if (call == "normalize") return Normalize({}, {}).status();
  if (call == "get_pressure") return PenaltyMultiplier().status();
  if (call == "set_fold") return SetFold({}).status();
  if (call == "smooth") return Smooth({}, 0).status();
  if (call == "condense") return Condense(0).status();
  if (call == "as_target") return AsTarget().status();
  if (call == "regress") return Regress({}).status();
  if (call == "get_explained") return Explained().status();
  if (call == "save_state") return SaveState({});
  if (call == "load_state") return LoadState({});
  if (call == "finish") return Finish({}, {}).status();
  return std::nullopt;
}

absl::Status ViewLink::Describe(const Penalty& asked) {
  ViewInfo view = info();
  bool merged = std::exchange(view.penalty.merged, false);  // Earlier releases cannot parse it.
  std::string penalty = view.penalty.ToString();
  std::string kind = KindName(view.kind);
  std::vector<std::string> notes = view.notes.marked();
  std::vector<std::string> codes = view.notes.codes();
  wire_->Result("prepared",
                {&kind, &view.rows, &view.features, &view.varying_features, &view.stored_entries,
                 &view.precision, &view.exact, &penalty, &notes, &view.automatic_ridge,
                 &view.strongest_selection, &view.own_rows, &view.rank, &view.covariate_rank,
                 &codes, &merged, &view.directions, &view.scale});
  RETURN_IF_ERROR(wire_->End());
  if (solver_) return absl::OkStatus();
  info_ = std::move(view);
  ASSIGN_OR_RETURN(info_.penalty, ParsePenalty(penalty));
  info_.penalty.merged = merged;
  info_.penalty.automatic = asked.automatic;
  info_.penalty.features = asked.features;
  info_.kind = KindNamed(kind);
  info_.notes = Warnings::Of(notes, codes);
  info_.samples = info_.own_rows;
  return absl::OkStatus();
}

absl::Status ViewLink::SetStrengths(Penalty penalty) {
  std::string text = penalty.ToString();
  wire_->Call("set_strengths", Phase::kLoad, {&text});
  RETURN_IF_ERROR(wire_->Turn());
  if (wire_->serves()) {
    ASSIGN_OR_RETURN(penalty, ParsePenalty(text));
  }
  if (solver_) RETURN_IF_ERROR(solver_->SetStrengths(penalty));
  return Describe(penalty);
}

absl::StatusOr<WeightsSummary> ViewLink::Inspect() {
  wire_->Call("inspect", Phase::kFinish, {});
  ASSIGN_OR_RETURN(WeightsSummary view, Run<WeightsSummary>(&ViewSolver::Inspect));
  wire_->Bytes(
      [&](int member, int shards) { return Serialize(view, RowsFor(member, shards, held_out_)); },
      [&](std::string_view bytes) { return Parse(bytes, held_out_, view); });
  return End(std::move(view));
}

absl::Status ViewLink::FetchScores(Precision precision) {
  wire_->Call("get_scores", Phase::kWeights, {&precision});
  RETURN_IF_ERROR(wire_->Turn());
  if (solver_) solver_->Publish(precision);
  wire_->Rows(Thin(scores(), scores_, precision));
  return wire_->End();
}

absl::Status ViewLink::TurnWithModel(const ViewModel*& old, ViewModel& received) {
  const std::string sent = old != nullptr && !solver_ ? SlimBytesOf(*old) : "";
  std::string_view bytes = sent;
  wire_->Given(bytes, MostFileBytes());
  RETURN_IF_ERROR(wire_->Turn());
  if (!wire_->serves() || bytes.empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(received, ParseSlimView(bytes));
  old = &received;
  return old->weights.cols() < components_ ? BadInput("the model has too few components")
                                           : absl::OkStatus();
}

absl::Status ViewLink::StartFrom(const ViewModel* old, Precision precision) {
  ViewModel received;
  wire_->Call("start_from", Phase::kLoad, {&precision});
  RETURN_IF_ERROR(TurnWithModel(old, received));
  if (solver_) RETURN_IF_ERROR(solver_->StartFrom(old, precision));
  wire_->Rows(Thin(scores(), scores_, precision));
  return wire_->End();
}

absl::StatusOr<Matrix> ViewLink::ScoreBy(const ViewModel* old, Precision precision) {
  ViewModel received;
  wire_->Call("score_by", Phase::kFinish, {&precision});
  RETURN_IF_ERROR(TurnWithModel(old, received));
  if (solver_ && old == nullptr) return BadInput("no model was given");
  ASSIGN_OR_RETURN(Matrix scores, solver_ ? solver_->ScoreBy(*old, precision) : Matrix());
  wire_->Rows(Thin(scores, scores, precision));
  return End(std::move(scores));
}

absl::StatusOr<WeightsReport> ViewLink::StepWeights(WeightsStep step, Sum target) {
  Precision precision = PrecisionOf(target);
  int kind = static_cast<int>(step.kind);
  wire_->Call("step_weights", Phase::kWeights,
              {&precision, &kind, &step.weight, &step.momentum, &step.passes, &step.basis_factor,
               &step.coarse});
  step.kind = static_cast<StepKind>(kind);
  if (wire_->serves() && (step.kind < StepKind::kStart || step.kind > StepKind::kProximalGradient ||
                          !(step.weight > 0) || !std::isfinite(step.weight + step.basis_factor) ||
                          !(step.momentum < 1) || step.passes < 1 || step.passes > kMaxPasses))
    return BadInput("the step's kind, weight, momentum or passes are out of range");
  wire_->Target(target, Shape(precision));
  ASSIGN_OR_RETURN(WeightsReport report,
                   Run<WeightsReport>(&ViewSolver::StepWeights, step, target));
  wire_->Result("stepped_weights",
                {&report.squared_steps, &report.penalty, &report.largest_change});
  wire_->Rows(Thin(scores(), scores_, precision));
  return End(report);
}

absl::Status ViewLink::SetBasis(const MatrixView& basis, Iterate which) {
  const Term term{1, basis};
  Sum given(&term, 1);
  Precision precision = basis.precision();
  bool from_scores = basis.empty();
  bool previous = which == Iterate::kPrevious;
  wire_->Call("set_basis", Phase::kBasis, {&precision, &from_scores, &previous});
  if (!from_scores) wire_->Target(given, Shape(precision));
  RETURN_IF_ERROR(wire_->Turn());
  const MatrixView next = from_scores ? scores() : given[0].matrix;
  if (solver_) solver_->SetBasis(next, previous ? Iterate::kPrevious : Iterate::kLatest);
  if (!solver_ && !previous) basis_ = Clone(next);
  return wire_->End();
}

absl::StatusOr<BasisReport> ViewLink::StepBasis(Sum target) {
  Precision precision = PrecisionOf(target);
  wire_->Call("step_basis", Phase::kBasis, {&precision});
  wire_->Target(target, Shape(precision));
  ASSIGN_OR_RETURN(BasisReport report, Run<BasisReport>(&ViewSolver::StepBasis, target));
  BasisMoves& moves = report.moves;
  wire_->Result("stepped_basis", {&moves.infeasibility, &moves.movement, &moves.alignment,
                                  &moves.largest, &report.least_singular_value});
  wire_->Rows(Thin(basis(), basis_, precision));
  return End(report);
}

absl::StatusOr<Normalized> ViewLink::Normalize(MatrixView rotation, Precision precision) {
  wire_->Call("normalize", Phase::kWeights, {&precision});
  wire_->Square(rotation, components_);
  ASSIGN_OR_RETURN(Normalized normalized,
                   Run<Normalized>(&ViewSolver::Normalize, rotation, precision));
  wire_->Result("normalized", {&normalized.rank, &normalized.third_moments});
  wire_->Rows(Thin(scores(), scores_, precision));
  return End(std::move(normalized));
}

absl::StatusOr<Matrix> ViewLink::PenaltyMultiplier() {
  wire_->Call("get_pressure", Phase::kWeights, {});
  RETURN_IF_ERROR(wire_->Turn());
  Matrix multiplier = solver_ ? solver_->PenaltyMultiplier() : Matrix(components_, components_);
  wire_->Whole(multiplier);
  return End(std::move(multiplier));
}

absl::StatusOr<int> ViewLink::SetFold(const RowList& held_out) {
  std::string_view rows = BytesOf(held_out);
  wire_->Call("set_fold", Phase::kLoad, {});
  wire_->Given(rows, sizeof(std::int64_t) * info().rows);
  ASSIGN_OR_RETURN(int rank, Run<int>(&ViewSolver::SetFold, NumbersIn<std::int64_t>(rows)));
  wire_->Result("folded", {&rank});
  return End(rank);
}

absl::StatusOr<Matrix> ViewLink::Smooth(const MatrixView& target, double ridge) {
  const Term term{1, target};
  Sum given(&term, 1);
  wire_->Call("smooth", Phase::kWeights, {&ridge});
  if (!(ridge >= 0) || !std::isfinite(ridge)) return BadInput("the ridge is out of range");
  wire_->Target(given, Shape(Precision::kDouble));
  ASSIGN_OR_RETURN(Matrix fitted, Run<Matrix>(&ViewSolver::Smooth, given[0].matrix, ridge));
  wire_->Rows(Thin(fitted, fitted, Precision::kDouble));
  return End(std::move(fitted));
}

absl::StatusOr<Condensed> ViewLink::Condense(std::int64_t width) {
  constexpr std::int64_t kMostNumbers = 500'000'000;
  wire_->Call("condense", Phase::kLoad, {&width});
  if (width < 1 || width > kMostNumbers / info().own_rows)
    return BadInput("the width is out of range");
  ASSIGN_OR_RETURN(Condensed view, Run<Condensed>(&ViewSolver::Condense, width));
  wire_->Bytes([&](int member, int /*shards*/) { return member == 0 ? Serialize(view) : ""; },
               [&](std::string_view bytes) {
                 return Leads(wire_->team()) ? Parse(bytes, info_.own_rows, view)
                                             : absl::OkStatus();
               });
  return End(std::move(view));
}

absl::Status ViewLink::EndWith(const std::vector<Matrix*>& matrices) {
  wire_->Bytes(
      [&](int member, int /*shards*/) {
        std::vector<MatrixView> all;
        for (std::size_t i = 0; member == 0 && i < matrices.size(); ++i)
          all.push_back(*matrices[i]);
        return std::string(BytesOf(PackMatrices(all)));
      },
      [&](std::string_view bytes) -> absl::Status {
        ASSIGN_OR_RETURN(std::vector<Matrix> all, UnpackMatrices(NumbersIn<double>(bytes)));
        for (std::size_t i = 0; i < std::min(all.size(), matrices.size()); ++i)
          *matrices[i] = std::move(all[i]);
        return absl::OkStatus();
      });
  return wire_->End();
}

absl::StatusOr<Target> ViewLink::AsTarget() {
  wire_->Call("as_target", Phase::kLoad, {});
  ASSIGN_OR_RETURN(Target target, Run<Target>(&ViewSolver::AsTarget));
  RETURN_IF_ERROR(EndWith({&target.training, &target.held_out, &target.explained, &target.back}));
  return target;
}

absl::StatusOr<Regressed> ViewLink::Regress(RegressionRequest request) {
  constexpr std::int64_t kMostMixed = 1000;
  const std::vector<double> sent =
      solver_ ? std::vector<double>() : PackMatrices({request.target, request.mix});
  std::string_view bytes = BytesOf(sent);
  wire_->Call("regress", Phase::kWeights, {&request.candidates, &request.panels});
  wire_->Given(bytes, sizeof(double) * (info().rows + kMostMixed) *
                          (tuning::kMostTargetColumns + components_));
  RETURN_IF_ERROR(wire_->Turn());
  std::vector<Matrix> received;
  if (wire_->serves()) {
    ASSIGN_OR_RETURN(received, UnpackMatrices(NumbersIn<double>(bytes)));
    received.resize(2);
    request.target = received[0];
    request.mix = received[1];
  }
  ASSIGN_OR_RETURN(Regressed found, solver_ ? solver_->Regress(request) : Regressed());
  RETURN_IF_ERROR(
      EndWith({&found.held_out, &found.columns, &found.coefficients, &found.correlations}));
  return found;
}

absl::StatusOr<Matrix> ViewLink::Explained() {
  wire_->Call("get_explained", Phase::kFinish, {});
  RETURN_IF_ERROR(wire_->Turn());
  Matrix explained = solver_ ? solver_->Explained() : Matrix(components_, components_);
  wire_->Whole(explained);
  return End(std::move(explained));
}

absl::Status ViewLink::SaveState(const PieceSink& sink) {
  wire_->Call("save_state", Phase::kCheckpoint, {});
  RETURN_IF_ERROR(wire_->Turn());
  wire_->Pieces([&](const PieceSink& to) { solver_->SaveState(to); }, sink);
  return wire_->End();
}

absl::Status ViewLink::LoadState(std::string_view state) {
  wire_->Call("load_state", Phase::kCheckpoint, {});
  wire_->Given(state, 4096 + 48 * (info().rows + info().varying_features) * components_);
  RETURN_IF_ERROR(wire_->Turn());
  if (solver_) RETURN_IF_ERROR(solver_->LoadState(state));
  int bytes = basis().empty() ? 0 : basis().element_bytes();
  wire_->Result("loaded", {&bytes});
  if (bytes > 0)
    wire_->Rows(Thin(basis(), basis_, bytes == 4 ? Precision::kFloat : Precision::kDouble));
  return wire_->End();
}

absl::StatusOr<ViewResult> ViewLink::Finish(MatrixView transform,
                                            const std::function<absl::Status(ViewModel)>& sink) {
  scores_ = {};
  basis_ = {};
  ViewModel model;
  wire_->Call("finish", Phase::kFinish, {});
  wire_->Square(transform, components_);
  ASSIGN_OR_RETURN(ViewResult view, Run<ViewResult>(&ViewSolver::Finish, transform, model));
  wire_->Bytes(
      [&](int member, int shards) {
        return Serialize(view, RowsFor(member, shards, held_out_), member == 0 ? &model : nullptr);
      },
      [&](std::string_view bytes) {
        const bool leads = Leads(wire_->team());
        RETURN_IF_ERROR(Parse(bytes, held_out_, view, leads ? &model : nullptr));
        return leads ? sink(std::move(model)) : absl::OkStatus();
      });
  if (solver_ && !wire_->serves()) RETURN_IF_ERROR(sink(std::move(model)));
  return End(std::move(view));
}

}  // namespace sumcor
