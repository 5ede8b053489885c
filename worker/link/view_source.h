// One view's raw data, wherever it is, before a fit has prepared it.
#ifndef SUMCOR_WORKER_LINK_VIEW_SOURCE_H_
#define SUMCOR_WORKER_LINK_VIEW_SOURCE_H_

#include "worker/link/view_link.h"
#include "worker/link/wire.h"
#include "worker/solver/view_solver.h"
#include "worker/source_info.h"

namespace sumcor {

class ViewSource {
 public:
  // A view in this process, which must have passed CheckView. `pool` must outlive it.
  ViewSource(ThreadPool& pool, View view, std::uint64_t fingerprint,
             MemoryCheck check_memory = nullptr,
             std::shared_ptr<Wire> wire = std::make_shared<Wire>());
  // A view on a worker, of which nothing is known before Describe.
  explicit ViewSource(std::shared_ptr<Wire> wire) : wire_(std::move(wire)) {}

  const SourceInfo& source_info() const { return info_; }
  // Null unless the view is in this process, and has not been freed.
  const View* raw() const { return view_ ? &*view_ : nullptr; }

  // Ends the call that opened the view on a worker.
  absl::Status Describe();
  // Before any Prepare. It changes source_info().
  absl::Status UseIds(IdChoice choice);
  // Some rows as they were read, for covariates, groups and an outcome.
  absl::StatusOr<View> Fetch(const RowList& rows);
  // The source owns the link, which lasts until the next call.
  absl::StatusOr<ViewLink*> Prepare(PrepareRequest request);

  // As ViewLink::Answer, whose calls it takes too.
  std::optional<absl::Status> Answer(std::string_view call);

 private:
  absl::Status SendInfo();
  absl::Status CheckRows(const RowList& rows, std::int64_t lowest) const;
  absl::Status CallPrepare(PrepareRequest& request);
  absl::StatusOr<std::unique_ptr<ViewSolver>> PrepareHere(const PrepareRequest& request);

  const std::shared_ptr<Wire> wire_;
  ThreadPool* const pool_ = nullptr;  // Null for a view on a worker.
  const MemoryCheck check_memory_;
  SourceInfo info_;
  std::optional<View> view_;
  std::unique_ptr<ViewLink> link_;
};

using ViewSources = std::vector<std::unique_ptr<ViewSource>>;

}  // namespace sumcor

#endif  // SUMCOR_WORKER_LINK_VIEW_SOURCE_H_
