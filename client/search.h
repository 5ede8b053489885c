// Searching one view of new samples with the rows of another.
#ifndef SUMCOR_CLIENT_SEARCH_H_
#define SUMCOR_CLIENT_SEARCH_H_

#include <absl/status/statusor.h>

#include "core/model/model.h"
#include "sumcor/control.h"
#include "sumcor/search.h"

namespace sumcor {

//  Covariates count as their means.
absl::StatusOr<Matches> SearchViews(ThreadPool& pool, const ModelData& model, const View& queries,
                                    const View& corpus, const SearchOptions& options,
                                    const OnStep& on_step);

// As Model::SearchScores.
absl::StatusOr<Matches> SearchStored(ThreadPool& pool, const ModelData& model, const View& queries,
                                     const DenseMatrix& scores, const View* corpus,
                                     const SearchOptions& options, const OnStep& on_step);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_SEARCH_H_
