#include "coordinator/server/remote_view.h"

#include "coordinator/server/worker_calls.h"
#include "core/data/view_checks.h"
#include "core/problem/penalty_spec.h"
#include "io/base/file.h"
#include "io/store/view_file.h"
#include "rpc/convert.h"
#include "rpc/payload.h"
#include "worker/view_wire.h"

namespace sumcor {
namespace {

class RemoteView final : public ViewSource, public ViewLink {
 public:
  RemoteView(std::shared_ptr<Peer> worker, RemoteSetup& setup)
      : worker_(std::move(worker)),
        setup_(setup),
        call_(*worker_, setup.stop),
        stream_(worker_->stub().Solve(call_.context())) {}

  // A leader waits for the worker to free the view, so that the next job finds the memory.
  ~RemoteView() override {
    if (!failure_.ok()) return;
    if (!Leads(setup_.team)) call_.context()->TryCancel();
    stream_->WritesDone();
    while (stream_->Read(&response_)) {
    }
    stream_->Finish();
  }

  absl::Status Open(v1::SolveRequest first) {
    request_ = std::move(first);
    return AskForSourceInfo();
  }

  absl::Status UseIds(const IdChoice& choice) override {
    v1::SolveRequest::UseIds& call = *request_.mutable_use_ids();
    call.set_ids(choice.ids);
    call.mutable_left_out()->Assign(choice.left_out.begin(), choice.left_out.end());
    call.set_reverse(choice.reverse);
    return AskForSourceInfo();
  }

  const SourceInfo& source_info() const override { return source_info_; }
  const ViewInfo& info() const override { return info_; }
  MatrixView scores() const override { return scores_; }
  MatrixView basis() const override { return basis_; }

  absl::StatusOr<View> Fetch(const RowList& rows) override {
    request_.mutable_fetch();
    RETURN_IF_ERROR(Ask(Traffic::kView, Leads(setup_.team) ? BytesOf(rows) : std::string_view()));
    ASSIGN_OR_RETURN(const std::string bytes, ReceiveBytes(Traffic::kModel));
    if (!Leads(setup_.team)) return View();
    ASSIGN_OR_RETURN(View view, ParseViewFile(bytes));
    view.name = source_info_.name;
    view.source = source_info_.source;
    if (view.rows() != std::ssize(rows) || !CheckLayout(view).ok())
      return Check(BadInput("it sent other rows than were asked for"));
    return view;
  }

  absl::StatusOr<ViewLink*> Prepare(const PrepareRequest& request) override {
    v1::SolveRequest::Prepare& call = *request_.mutable_prepare();
    *call.mutable_options() = ToWire(ListOptions(request.options));
    call.set_penalty(request.penalty.ToString());
    call.set_automatic_penalty(request.penalty.automatic);
    call.set_link_total(request.link_total);
    call.set_held_out_rows(request.held_out.size());
    call.set_covariates(request.covariates.cols);
    call.set_normalize(std::string(kNormalizationNames[request.normalization]));
    call.set_fitted_rows(request.rows.size());
    call.set_last(request.last);
    scores_ = {};
    basis_ = {};
    std::string rows;
    if (Leads(setup_.team))
      rows.append(BytesOf(request.rows))
          .append(BytesOf(request.held_out))
          .append(BytesOf(request.covariates.values));
    RETURN_IF_ERROR(Ask(Traffic::kView, rows));
    if (response_.has_refused()) return BadInput("{}", response_.refused().marked_message());
    RETURN_IF_ERROR(TakeInfo(request.penalty));
    components_ = request.options.components;
    held_out_ = ShapeIn(setup_.team, std::ssize(request.held_out), components_, Precision::kDouble);
    return this;
  }

  absl::Status SetStrengths(const Penalty& penalty) override {
    request_.mutable_set_strengths()->set_penalty(penalty.ToString());
    RETURN_IF_ERROR(Ask(Traffic::kView, ""));
    return TakeInfo(penalty);
  }

  absl::StatusOr<WeightsSummary> Inspect() override {
    request_.mutable_inspect();
    RETURN_IF_ERROR(Ask(Traffic::kModel, ""));
    ASSIGN_OR_RETURN(const std::string bytes, ReceiveBytes(Traffic::kModel));
    return ParseWeightsSummary(bytes, held_out_);
  }

  absl::Status FetchScores(Precision precision) override {
    request_.mutable_get_scores()->set_element_bytes(static_cast<int>(precision));
    RETURN_IF_ERROR(Ask(Traffic::kSweep, ""));
    return ReceiveThin(Traffic::kSweep, precision, scores_);
  }

  absl::StatusOr<WeightsReport> StepWeights(const WeightsStep& step, Sum target) override {
    v1::SolveRequest::StepWeights& call = *request_.mutable_step_weights();
    call.set_element_bytes(target[0].matrix.element_bytes());
    call.set_kind(static_cast<v1::StepKind>(step.kind));
    call.set_weight(step.weight);
    call.set_momentum(step.momentum);
    call.set_passes(step.passes);
    call.set_basis_factor(step.basis_factor);
    call.set_coarse(step.coarse);
    RETURN_IF_ERROR(Ask(Traffic::kSweep, target));
    RETURN_IF_ERROR(ReceiveThin(Traffic::kSweep, target[0].matrix.precision(), scores_));
    const v1::SolveResponse::SteppedWeights& reply = response_.stepped_weights();
    return WeightsReport{reply.squared_steps(), reply.penalty(), reply.largest_change()};
  }

  absl::Status SetBasis(const MatrixView& basis, Iterate which) override {
    v1::SolveRequest::SetBasis& call = *request_.mutable_set_basis();
    call.set_element_bytes(basis.element_bytes());
    call.set_from_scores(basis.empty());
    call.set_previous(which == Iterate::kPrevious);
    if (which == Iterate::kLatest) basis_ = Clone(basis.empty() ? scores() : basis);
    return basis.empty() ? Ask(Traffic::kSweep, "") : Ask(Traffic::kSweep, basis);
  }

  absl::StatusOr<BasisReport> StepBasis(Sum target) override {
    request_.mutable_step_basis()->set_element_bytes(target[0].matrix.element_bytes());
    RETURN_IF_ERROR(Ask(Traffic::kSweep, target));
    RETURN_IF_ERROR(ReceiveThin(Traffic::kSweep, target[0].matrix.precision(), basis_));
    const v1::SolveResponse::SteppedBasis& reply = response_.stepped_basis();
    return BasisReport{
        {reply.infeasibility(), reply.movement(), reply.alignment(), reply.largest_change()},
        reply.least_singular_value()};
  }

  absl::StatusOr<Normalized> Normalize(const MatrixView& rotation, Precision precision) override {
    request_.mutable_normalize()->set_element_bytes(static_cast<int>(precision));
    RETURN_IF_ERROR(AskWithLeaders(rotation));
    const v1::SolveResponse::Normalized& reply = response_.normalized();
    Normalized normalized{reply.rank(),
                          Matrix(components_, components_),
                          {reply.tilts().begin(), reply.tilts().end()}};
    RETURN_IF_ERROR(ReceiveThin(Traffic::kSweep, precision, scores_));
    request_.mutable_get_pressure();
    RETURN_IF_ERROR(Ask(Traffic::kModel, ""));
    RETURN_IF_ERROR(Receive(Traffic::kModel, normalized.penalty_multiplier));
    return normalized;
  }

  absl::StatusOr<ViewResult> Finish(const MatrixView& transform, ModelSink sink) override {
    request_.mutable_finish();
    scores_ = {};
    basis_ = {};
    RETURN_IF_ERROR(AskWithLeaders(transform));
    const bool leads = Leads(setup_.team);
    std::unique_lock lock(setup_.one_model, std::defer_lock);
    if (leads && setup_.team != nullptr) lock.lock();
    ASSIGN_OR_RETURN(const std::string bytes, ReceiveBytes(Traffic::kModel));
    ViewModel model;
    ASSIGN_OR_RETURN(ViewResult result,
                     ParseViewResult(bytes, held_out_, leads ? &model : nullptr));
    if (leads) RETURN_IF_ERROR(sink(std::move(model)));
    return result;
  }

  absl::StatusOr<int> SetFold(const RowList& held_out) override {
    request_.mutable_set_fold();
    RETURN_IF_ERROR(
        Ask(Traffic::kView, Leads(setup_.team) ? BytesOf(held_out) : std::string_view()));
    return response_.folded().rank();
  }

  absl::StatusOr<Matrix> Smooth(const MatrixView& target, double ridge) override {
    request_.mutable_smooth()->set_ridge(ridge);
    RETURN_IF_ERROR(Ask(Traffic::kSweep, target));
    Matrix fitted = Matrix::Like(target);
    RETURN_IF_ERROR(Receive(Traffic::kSweep, fitted));
    return fitted;
  }

  absl::StatusOr<Condensed> Condense(std::int64_t width) override {
    request_.mutable_condense()->set_width(width);
    RETURN_IF_ERROR(Ask(Traffic::kModel, ""));
    ASSIGN_OR_RETURN(const std::string bytes, ReceiveBytes(Traffic::kModel));
    if (!Leads(setup_.team)) return Condensed();
    return ParseCondensed(bytes, info_.own_rows);
  }

  absl::Status SaveState(PieceSink sink) override {
    request_.mutable_save_state();
    RETURN_IF_ERROR(Ask(Traffic::kCheckpoint, ""));
    const std::uint64_t total = response_.chunk().total_bytes();
    setup_.metrics.AddReceived(Traffic::kCheckpoint, total);
    return Check(
        ReceiveChunks(*stream_, response_, 1,
                      [&](std::uint64_t, const std::string& piece) { sink(piece, total); }));
  }

  absl::Status LoadState(std::string_view state) override {
    request_.mutable_load_state();
    RETURN_IF_ERROR(Ask(Traffic::kCheckpoint, state));
    if (!response_.has_loaded()) return absl::OkStatus();
    return ReceiveThin(Traffic::kCheckpoint, PrecisionOf(response_.loaded().element_bytes()),
                       basis_);
  }

 private:
  static Precision PrecisionOf(std::uint32_t element_bytes) {
    return element_bytes == 4 ? Precision::kFloat : Precision::kDouble;
  }

  absl::Status AskWithLeaders(const MatrixView& square) {
    return Leads(setup_.team) ? Ask(Traffic::kModel, square) : Ask(Traffic::kModel, "");
  }

  absl::Status ReceiveThin(Traffic kind, Precision precision, Matrix& matrix) {
    if (matrix.empty() || matrix.precision() != precision)
      matrix = Matrix::Like(ShapeIn(setup_.team, info_.rows, components_, precision));
    return Receive(kind, matrix);
  }

  absl::Status AskForSourceInfo() {
    RETURN_IF_ERROR(Ask(Traffic::kView, ""));
    ASSIGN_OR_RETURN(const std::string bytes, ReceiveBytes(Traffic::kModel));
    ASSIGN_OR_RETURN(source_info_, ParseSourceInfo(bytes));
    return absl::OkStatus();
  }

  absl::Status TakeInfo(const Penalty& asked) {
    const v1::SolveResponse::Prepared& reply = response_.prepared();
    ASSIGN_OR_RETURN(Penalty penalty, ParsePenalty(reply.penalty()));
    penalty.automatic = asked.automatic;
    penalty.features = asked.features;
    info_ = {source_info_.name,
             source_info_.source,
             reply.kind(),
             reply.rows(),
             reply.features(),
             reply.varying_features(),
             reply.stored_entries(),
             PrecisionOf(reply.element_bytes()),
             reply.exact(),
             penalty,
             {reply.notes().begin(), reply.notes().end()},
             reply.automatic_ridge(),
             reply.strongest_selection(),
             reply.own_rows(),
             reply.rank(),
             reply.covariate_rank(),
             reply.own_rows()};
    return absl::OkStatus();
  }

  // Sends request_ as a new round, and reads the first message of the reply into response_.
  template <typename Payload>
  absl::Status Ask(Traffic kind, const Payload& payload) {
    RETURN_IF_ERROR(failure_);
    request_.set_round(++round_);
    setup_.metrics.AddSent(kind, PackedBytes(payload));
    if (!SendPayload(*stream_, request_, payload)) return Check(absl::UnavailableError(""));
    request_.Clear();
    return Check(ReadRound(*stream_, round_, response_));
  }

  absl::Status Receive(Traffic kind, const MatrixView& matrix) {
    setup_.metrics.AddReceived(kind, PackedBytes(matrix));
    return Check(ReceivePayload(*stream_, response_, matrix));
  }

  absl::StatusOr<std::string> ReceiveBytes(Traffic kind) {
    setup_.metrics.AddReceived(kind, response_.chunk().total_bytes());
    absl::StatusOr<std::string> bytes = ReceiveString(*stream_, response_, MostFileBytes());
    RETURN_IF_ERROR(Check(bytes.status()));
    return bytes;
  }

  // Any failure ends the stream, whose final status then tells why.
  absl::Status Check(const absl::Status& status) {
    if (status.ok()) return status;
    if (absl::IsUnavailable(status)) {
      const grpc::Status ending = stream_->Finish();
      failure_ = call_.Explain(ending.ok() ? grpc::Status(grpc::UNAVAILABLE, "it closed the stream")
                                           : ending);
    } else {
      call_.context()->TryCancel();
      stream_->Finish();
      failure_ = absl::InternalError(
          fmt::format("{} broke the protocol: {}", worker_->title(), Message(status)));
    }
    // Up to the first round, no other member takes part.
    if (setup_.on_failure && round_ > 1) setup_.on_failure(failure_);
    return failure_;
  }

  std::shared_ptr<Peer> worker_;
  RemoteSetup& setup_;
  Call call_;
  std::unique_ptr<grpc::ClientReaderWriter<v1::SolveRequest, v1::SolveResponse>> stream_;
  absl::Status failure_;
  std::uint64_t round_ = 0;
  v1::SolveRequest request_;
  v1::SolveResponse response_;
  SourceInfo source_info_;
  ViewInfo info_;
  int components_ = 0;
  MatrixView held_out_;  // Only its shape.
  Matrix scores_;
  Matrix basis_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<ViewSource>> OpenRemoteView(std::shared_ptr<Peer> worker,
                                                           v1::SolveRequest first,
                                                           RemoteSetup& setup) {
  const bool uploaded = first.open().view().has_upload_id();
  auto view = std::make_unique<RemoteView>(std::move(worker), setup);
  const absl::Status opened = view->Open(std::move(first));
  // The file was there a moment ago, so the worker has changed under us.
  if (absl::IsNotFound(opened) && uploaded) return absl::UnavailableError(opened.message());
  RETURN_IF_ERROR(opened);
  return view;
}

}  // namespace sumcor
