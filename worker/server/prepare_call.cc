#include "worker/server/prepare_call.h"

#include <algorithm>

#include "core/base/size_limits.h"
#include "core/base/status.h"
#include "core/problem/option_table.h"
#include "core/problem/penalty_spec.h"
#include "rpc/convert.h"

namespace sumcor {

std::uint64_t MostPrepareBytes(const v1::SolveRequest::Prepare& call, std::int64_t rows) {
  const auto capped = [](std::uint64_t count, std::uint64_t most) { return std::min(count, most); };
  const std::uint64_t listed =
      capped(call.fitted_rows(), kMaxRows) + capped(call.held_out_rows(), kMaxRows);
  return sizeof(double) * (2 * rows + listed) * (1 + capped(call.covariates(), kMaxCovariates));
}

absl::StatusOr<PrepareRequest> PrepareRequestOf(const v1::SolveRequest::Prepare& call,
                                                std::string_view payload) {
  if (call.link_total() == 0 && call.view_count() < 2)
    return BadInput("a fit has at least two views");
  if (!(call.link_total() >= 0 && call.link_total() < 1e9) || call.covariates() > kMaxCovariates)
    return BadInput("the links or the number of covariates are out of range");
  PrepareRequest request{{}, {}, call.link_total()};
  request.may_be_narrow = call.link_total() > 0;
  if (!request.may_be_narrow) request.link_total = call.view_count() - 1;
  ASSIGN_OR_RETURN(request.options, ParseOptions(FromWire(call.options())));
  ASSIGN_OR_RETURN(request.penalty, ParsePenalty(call.penalty()));
  ASSIGN_OR_RETURN(request.normalization,
                   ParseNormalization(call.normalize().empty() ? "none" : call.normalize()));
  request.penalty.automatic = call.automatic_penalty();
  request.last = call.last();

  const std::uint64_t numbers = payload.size() / sizeof(double);
  if (call.fitted_rows() > numbers || call.held_out_rows() > numbers - call.fitted_rows())
    return BadInput("the payload has too few rows");
  const auto take = [&](std::uint64_t count) {
    const std::string_view part = payload.substr(0, count * sizeof(double));
    payload.remove_prefix(part.size());
    return NumbersIn<std::int64_t>(part);
  };
  request.rows = take(call.fitted_rows());
  request.held_out = take(call.covariates() > 0 ? call.held_out_rows() : numbers);
  if (call.covariates() > 0) {
    std::vector<double> values = NumbersIn<double>(payload);
    request.covariates = {std::ssize(values) / call.covariates(), call.covariates(),
                          std::move(values)};
  }
  return request;
}

}  // namespace sumcor
