// A ViewSource in this process.
#ifndef SUMCOR_WORKER_SOLVER_LOCAL_SOURCE_H_
#define SUMCOR_WORKER_SOLVER_LOCAL_SOURCE_H_

#include <cstdint>
#include <memory>

#include <absl/status/statusor.h>

#include "core/base/thread_pool.h"
#include "worker/view_source.h"

namespace sumcor {

// A view in this process, which must have passed CheckView. `pool` must outlive it.
class LocalSource final : public ViewSource {
 public:
  LocalSource(ThreadPool& pool, View view, std::uint64_t fingerprint,
              MemoryCheck check_memory = nullptr);

  const SourceInfo& source_info() const override { return info_; }
  const View* raw() const override { return spent_ ? nullptr : &view_; }
  absl::Status UseIds(const IdChoice& choice) override;
  absl::StatusOr<View> Fetch(const RowList& rows) override;
  absl::StatusOr<ViewLink*> Prepare(const PrepareRequest& request) override;

 private:
  absl::Status CheckRows(const RowList& rows, std::int64_t lowest) const;

  ThreadPool& pool_;
  SourceInfo info_;
  View view_;
  MemoryCheck check_memory_;
  std::unique_ptr<ViewLink> link_;
  bool spent_ = false;
};

}  // namespace sumcor

#endif  // SUMCOR_WORKER_SOLVER_LOCAL_SOURCE_H_
