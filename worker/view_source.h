// One view's raw data, wherever it is, before a fit has prepared it.
#ifndef SUMCOR_WORKER_VIEW_SOURCE_H_
#define SUMCOR_WORKER_VIEW_SOURCE_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "core/base/thread_pool.h"
#include "core/data/normalization.h"
#include "core/matching/alignment.h"
#include "sumcor/options.h"
#include "sumcor/view.h"
#include "worker/source_info.h"
#include "worker/view_link.h"

namespace sumcor {

struct PrepareRequest {
  FitOptions options;
  Penalty penalty;
  double link_total = 0;  // Σ_j c_ij, which is I − 1 by default.
  // Those to fit, with −1 for a sample that the view lacks. Empty means all.
  RowList rows = {};
  RowList held_out = {};  // Those to score, likewise.
  bool last = true;       // The raw view may be freed.
  Normalization::Kind normalization = Normalization::kNone;
  DenseMatrix covariates =
      {};  // For the samples to fit, then those held out. Only a leader has them.
  std::int64_t real_rows = 0;  // If not 0, the rows to fit are made up, and stand in for so many.
  bool may_be_narrow = true;   // False for a coordinator of the first release.
};

class ViewSource {
 public:
  virtual ~ViewSource() = default;
  virtual const SourceInfo& source_info() const = 0;
  // Null unless the view is in this process, and has not been freed.
  virtual const View* raw() const { return nullptr; }
  // Before any Prepare. It changes source_info().
  virtual absl::Status UseIds(const IdChoice& choice) = 0;
  // Some rows as they were read, for covariates and an outcome. A shard gets an empty view.
  virtual absl::StatusOr<View> Fetch(const RowList& rows) = 0;

  // The source owns the link, which lasts until the next call.
  virtual absl::StatusOr<ViewLink*> Prepare(const PrepareRequest& request) = 0;
};

// Asked before the solver takes about this many bytes for a view. An error refuses them.
using MemoryCheck = std::function<absl::Status(double bytes)>;

}  // namespace sumcor

#endif  // SUMCOR_WORKER_VIEW_SOURCE_H_
