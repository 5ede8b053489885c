#include "worker/solver/local_source.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "core/base/status.h"
#include "io/base/hash.h"
#include "worker/solver/view_solver.h"

namespace sumcor {

LocalSource::LocalSource(ThreadPool& pool, View view, std::uint64_t fingerprint,
                         MemoryCheck check_memory)
    : pool_(pool),
      info_{RowInfo::WithIdColumns(view), fingerprint},
      view_(std::move(view)),
      check_memory_(std::move(check_memory)) {}

absl::Status LocalSource::UseIds(const IdChoice& choice) {
  if (spent_ || !ApplyIdChoice(choice, info_.id_columns, view_))
    return BadInput("the view has been freed, or has no such column of IDs");
  const std::string change = fmt::format("{} {} {} {}", info_.fingerprint, choice.ids,
                                         fmt::join(choice.left_out, ","), choice.reverse);
  info_ = {RowInfo::WithIdColumns(view_), Hash().Add(change).value()};
  return absl::OkStatus();
}

absl::Status LocalSource::CheckRows(const RowList& rows, std::int64_t lowest) const {
  const auto outside = [&](std::int64_t row) { return row < lowest || row >= info_.rows; };
  if (!spent_ && std::none_of(rows.begin(), rows.end(), outside)) return absl::OkStatus();
  return BadInput("the view has been freed, or has no such rows");
}

absl::StatusOr<View> LocalSource::Fetch(const RowList& rows) {
  RETURN_IF_ERROR(CheckRows(rows, 0));
  return SelectRows(view_, rows);
}

absl::StatusOr<ViewLink*> LocalSource::Prepare(const PrepareRequest& request) {
  RETURN_IF_ERROR(CheckRows(request.rows, -1));
  RETURN_IF_ERROR(CheckRows(request.held_out, -1));
  if (request.normalization != Normalization::kNone) {
    if (KindOf(view_) == "text") return BadInput("text cannot be normalised");
    RETURN_IF_ERROR(At(Label(view_), CheckCounts(view_, request.normalization)));
  }
  link_.reset();
  spent_ = request.last;
  const std::int64_t fitted = request.rows.empty() ? info_.rows : std::ssize(request.rows);
  if (request.covariates.cols > 0 &&
      request.covariates.rows != fitted + std::ssize(request.held_out))
    return BadInput("the covariates are not those of the rows");
  std::optional<OwnRows> held_out;
  if (!request.held_out.empty())
    held_out = OwnRowsOf(view_, request.held_out, request.covariates, fitted);
  OwnRows training = request.last
                         ? OwnRowsOf(std::exchange(view_, {}), request.rows, request.covariates, 0)
                         : OwnRowsOf(view_, request.rows, request.covariates, 0);
  ASSIGN_OR_RETURN(PreparedView prepared, PrepareView(pool_, std::move(training),
                                                      std::move(held_out), request, check_memory_));
  link_ = std::make_unique<ViewSolver>(pool_, std::move(prepared), request.options);
  return link_.get();
}

}  // namespace sumcor
