// A last guard against a misread file: a component that one row, or one column of IDs, carries
// nearly alone.
#ifndef SUMCOR_COORDINATOR_RESULT_DOMINANCE_H_
#define SUMCOR_COORDINATOR_RESULT_DOMINANCE_H_

#include <cstdint>
#include <string>
#include <vector>

#include <absl/functional/function_ref.h>

#include "core/matching/row_info.h"
#include "core/model/model.h"
#include "io/store/view_models.h"
#include "sumcor/warnings.h"

namespace sumcor {

// A row's squared score, of a component's unit sum of squares, from which it is reported. Above a
// half, no two rows can both have it.
inline constexpr double kDominantRowShare = 0.501;

struct DominantRow {
  std::int64_t row = -1;  // Among the fitted ones, or −1 if there is none.
  double share = 0;
};
// For each view, one for each component.
using DominantRows = std::vector<std::vector<DominantRow>>;

Warnings WarnOfDominantRows(const ModelData& model, const DominantRows& rows,
                            absl::FunctionRef<std::string(std::int64_t row)> name_of);

absl::StatusOr<Warnings> WarnOfDominantColumns(const ModelData& model, const ViewModels& models,
                                               const RowInfos& views);

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_RESULT_DOMINANCE_H_
