#include "worker/link/view_source.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/base/size_limits.h"
#include "core/base/tuning.h"
#include "core/data/doubts.h"
#include "core/data/packed.h"
#include "core/data/view.h"
#include "core/data/view_checks.h"
#include "core/linalg/matrix_list.h"
#include "core/problem/penalty_spec.h"
#include "core/problem/stored_options.h"
#include "io/base/hash.h"
#include "io/store/view_file.h"
#include "worker/link/view_link.h"

namespace sumcor {

namespace {

// The end of a Prepare's payload, as worker.proto describes it.
std::string TailOf(const PrepareRequest& request) {
  const Matrix groups(1, std::ssize(request.groups));
  for (std::int64_t s = 0; s < groups.cols(); ++s)
    groups.at(0, s) = static_cast<double>(request.groups[s]);
  std::vector<double> numbers = PackMatrices({ToMatrix(request.target), groups});
  numbers.push_back(static_cast<double>(sizeof(double) * numbers.size()));
  return std::string(BytesOf(numbers));
}

absl::Status TakeTail(std::string_view& payload, PrepareRequest& request) {
  const auto take = [&](std::size_t bytes) {
    const std::size_t rest = payload.size() - std::min(bytes, payload.size());
    return NumbersIn<double>(std::exchange(payload, payload.substr(0, rest)).substr(rest));
  };
  const std::vector<double> size = take(sizeof(double));
  if (size.empty() || !(size[0] >= 0 && size[0] <= static_cast<double>(payload.size())))
    return BadInput("the payload lacks its target or its groups");
  ASSIGN_OR_RETURN(std::vector<Matrix> tail,
                   UnpackMatrices(take(static_cast<std::size_t>(size[0]))));
  tail.resize(2);
  request.target = ToDense(tail[0]);
  for (const DenseMatrix groups = ToDense(tail[1]); const double group : groups.values)
    request.groups.push_back(group >= 0 && group < kMaxRows ? static_cast<std::int64_t>(group)
                                                            : -1);
  return absl::OkStatus();
}

}  // namespace

ViewSource::ViewSource(ThreadPool& pool, View view, std::uint64_t fingerprint,
                       MemoryCheck check_memory, std::shared_ptr<Wire> wire)
    : wire_(std::move(wire)),
      pool_(&pool),
      check_memory_(std::move(check_memory)),
      view_(std::move(view)) {
  NoteDoubts(*view_);
  info_ = {RowInfo::WithIdColumns(*view_), fingerprint, FindRowPatterns(*view_)};
}

std::optional<absl::Status> ViewSource::Answer(std::string_view call) {
  if (call == "use_ids") return UseIds({});
  if (call == "fetch") return Fetch({}).status();
  if (call == "prepare") return Prepare({}).status();
  std::optional<absl::Status> answered = link_ ? link_->Answer(call) : std::nullopt;
  if (call == "finish") link_.reset();
  return answered;
}

absl::Status ViewSource::SendInfo() {
  wire_->Bytes([&](int /*member*/, int /*shards*/) { return Serialize(info_); },
               [&](std::string_view bytes) { return Parse(bytes, info_); });
  return wire_->End();
}

absl::Status ViewSource::Describe() {
  RETURN_IF_ERROR(wire_->Turn());
  return SendInfo();
}

absl::Status ViewSource::UseIds(IdChoice choice) {
  wire_->Call("use_ids", Phase::kLoad, {&choice.ids, &choice.left_out, &choice.reverse});
  RETURN_IF_ERROR(wire_->Turn());
  if (pool_ == nullptr) return SendInfo();
  if (!view_ || !ApplyIdChoice(choice, info_.id_columns, *view_))
    return BadInput("the view has been freed, or has no such column of IDs");
  const std::string change = fmt::format("{} {} {} {}", info_.fingerprint, choice.ids,
                                         fmt::join(choice.left_out, ","), choice.reverse);
  info_ = {RowInfo::WithIdColumns(*view_), Hash().Add(change).value(), FindRowPatterns(*view_)};
  return SendInfo();
}

absl::Status ViewSource::CheckRows(const RowList& rows, std::int64_t lowest) const {
  const auto outside = [&](std::int64_t row) { return row < lowest || row >= info_.rows; };
  if (view_ && std::none_of(rows.begin(), rows.end(), outside)) return absl::OkStatus();
  return BadInput("the view has been freed, or has no such rows");
}

absl::StatusOr<View> ViewSource::Fetch(const RowList& rows) {
  std::string_view listed = BytesOf(rows);
  wire_->Call("fetch", Phase::kLoad, {});
  wire_->Given(listed, sizeof(std::int64_t) * info_.rows);
  RETURN_IF_ERROR(wire_->Turn());
  View view;
  if (pool_ != nullptr) {
    const RowList wanted = NumbersIn<std::int64_t>(listed);
    RETURN_IF_ERROR(CheckRows(wanted, 0));
    view = SelectRows(*view_, wanted);
    Unpack(view);
  }
  wire_->Bytes(
      [&](int /*member*/, int /*shards*/) {
        std::string file;
        WriteViewFile(view, [&](std::string_view part) { file += part; });
        return file;
      },
      [&](std::string_view file) {
        ASSIGN_OR_RETURN(view, ParseViewFile(file));
        view.name = info_.name;
        view.source = info_.source;
        const bool sound = view.rows() == std::ssize(rows) && CheckLayout(view).ok();
        return sound ? absl::OkStatus()
                     : absl::InternalError("a worker sent other rows than were asked for");
      });
  RETURN_IF_ERROR(wire_->End());
  return view;
}

absl::Status ViewSource::CallPrepare(PrepareRequest& request) {
  OptionList options = ListOptions(request.options);
  std::string penalty = request.penalty.ToString();
  std::string normalize(kNormalizationNames[request.normalization]);
  bool automatic = request.penalty.automatic;
  int views = 0;
  std::int64_t fitted = std::ssize(request.rows);
  std::int64_t held_out = std::ssize(request.held_out);
  std::int64_t covariates = request.covariates.cols;
  bool within_groups = !request.groups.empty();
  wire_->Call("prepare", Phase::kLoad,
              {&options, &penalty, &views, &automatic, &fitted, &request.last, &request.link_total,
               &held_out, &covariates, &normalize, &request.coded.first, &request.coded.levels,
               &request.count_unit, &request.penalty.features, &request.panel, &within_groups});
  const std::int64_t features = request.penalty.features;
  if (request.link_total == 0 && views < 2) return BadInput("a fit has at least two views");
  if (!(request.link_total >= 0 && request.link_total < 1e9) || covariates > kMaxCovariates ||
      !std::isfinite(request.count_unit) || request.coded.levels < 0 ||
      request.coded.levels > kMaxLevels ||
      (request.coded.levels > 0 &&
       (request.coded.first < 0 || request.coded.first >= covariates)) ||
      std::max(fitted, held_out) > kMaxRows)
    return BadInput("the links, or the number of rows or covariates, are out of range");
  std::string joined(BytesOf(request.rows));
  joined.append(BytesOf(request.held_out)).append(BytesOf(request.covariates.values));
  const bool has_tail = request.panel || within_groups;
  if (has_tail && !wire_->serves()) joined += TailOf(request);
  std::string_view payload = joined;
  const std::int64_t width =
      1 + covariates + (has_tail ? tuning::kMostTargetColumns + kMaxComponents : 0);
  wire_->Given(payload, sizeof(double) * (2 * info_.rows + fitted + held_out) * width);
  RETURN_IF_ERROR(wire_->Turn());
  if (!wire_->serves()) return absl::OkStatus();

  request.may_be_narrow = request.link_total > 0;
  if (!request.may_be_narrow) request.link_total = views - 1;
  ASSIGN_OR_RETURN(request.options, ParseStoredOptions(options));
  ASSIGN_OR_RETURN(request.penalty, ParsePenalty(penalty));
  ASSIGN_OR_RETURN(request.normalization,
                   ParseNormalization(normalize.empty() ? "none" : normalize));
  request.penalty.automatic = automatic;
  request.penalty.features = features;
  if (has_tail) RETURN_IF_ERROR(TakeTail(payload, request));
  if ((fitted + held_out) * sizeof(double) > payload.size())
    return BadInput("the payload has too few rows");
  request.rows = NumbersIn<std::int64_t>(payload.substr(0, fitted * sizeof(double)));
  payload.remove_prefix(fitted * sizeof(double));
  // The first release does not count the held-out rows.
  request.held_out = NumbersIn<std::int64_t>(
      covariates > 0 ? payload.substr(0, held_out * sizeof(double)) : payload);
  std::vector<double> values =
      NumbersIn<double>(payload.substr(request.held_out.size() * sizeof(double)));
  if (covariates > 0)
    request.covariates = {std::ssize(values) / covariates, covariates, std::move(values)};
  return absl::OkStatus();
}

absl::StatusOr<std::unique_ptr<ViewSolver>> ViewSource::PrepareHere(const PrepareRequest& request) {
  RETURN_IF_ERROR(CheckRows(request.rows, -1));
  RETURN_IF_ERROR(CheckRows(request.held_out, -1));
  if (const PackedEntries* packed = PackedOf(*view_);
      packed != nullptr && packed->elsewhere && !request.rows.empty())
    return BadInput(
        "{} lies in chunks, so a fit can only use all its rows, in their order. Leave out the "
        "checks and ‹--penalty› cv, or fit a sample of the rows in memory",
        Label(*view_));
  if (request.normalization != Normalization::kNone) {
    if (info_.kind == ViewKind::kText) return BadInput("text cannot be normalised");
    RETURN_IF_ERROR(At(Label(*view_), CheckCounts(*view_, request.normalization)));
  }
  const std::int64_t fitted = request.rows.empty() ? info_.rows : std::ssize(request.rows);
  if (request.covariates.cols > 0 &&
      request.covariates.rows != fitted + std::ssize(request.held_out))
    return BadInput("the covariates are not those of the rows");
  const auto is_group = [&](std::int64_t group) { return group >= 0 && group < kMaxRows; };
  if ((request.panel && (request.target.rows != fitted || request.target.cols < 1 ||
                         request.penalty.features < 1)) ||
      (!request.groups.empty() &&
       (std::ssize(request.groups) != fitted + std::ssize(request.held_out) ||
        info_.kind != ViewKind::kDense || !std::ranges::all_of(request.groups, is_group))))
    return BadInput("the target or the groups are not those of the rows");
  std::vector<std::int32_t> binary = BinaryColumns(*view_);
  std::optional<OwnRows> held_out;
  if (!request.held_out.empty())
    held_out = OwnRowsOf(*view_, request.held_out, request.covariates, fitted);
  OwnRows training = request.last
                         ? OwnRowsOf(*std::exchange(view_, {}), request.rows, request.covariates, 0)
                         : OwnRowsOf(*view_, request.rows, request.covariates, 0);
  training.binary = std::move(binary);
  ASSIGN_OR_RETURN(PreparedView prepared, PrepareView(*pool_, std::move(training),
                                                      std::move(held_out), request, check_memory_));
  return std::make_unique<ViewSolver>(*pool_, std::move(prepared), request.options);
}

absl::StatusOr<ViewLink*> ViewSource::Prepare(PrepareRequest request) {
  link_.reset();
  if (pool_ == nullptr || wire_->serves()) RETURN_IF_ERROR(CallPrepare(request));
  ASSIGN_OR_RETURN(auto solver, pool_ != nullptr ? PrepareHere(request) : nullptr);
  link_ = std::make_unique<ViewLink>(wire_, std::move(solver), request.options.components,
                                     std::ssize(request.held_out));
  link_->info_.name = info_.name;
  link_->info_.source = info_.source;
  link_->info_.normalization = request.normalization;
  RETURN_IF_ERROR(link_->Describe(request.penalty));
  return link_.get();
}

}  // namespace sumcor
