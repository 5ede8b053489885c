// Testing a model's components against a table of annotations.

#ifndef SUMCOR_CLIENT_ASSOCIATIONS_H_
#define SUMCOR_CLIENT_ASSOCIATIONS_H_

#include <vector>

#include "core/base/thread_pool.h"
#include "core/model/model.h"
#include "sumcor/table.h"

namespace sumcor {

// As Model::Associate.
absl::StatusOr<Table> AssociationsOf(ThreadPool& pool, const ModelData& model,
                                     const std::vector<View>& views, const View& annotations);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_ASSOCIATIONS_H_
