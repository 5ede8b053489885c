// From a Prepare call and its payload to a PrepareRequest.
#ifndef SUMCOR_WORKER_SERVER_PREPARE_CALL_H_
#define SUMCOR_WORKER_SERVER_PREPARE_CALL_H_

#include <cstdint>
#include <string_view>
#include <vector>

#include <absl/status/statusor.h>

#include "sumcor/v1/worker.pb.h"
#include "worker/view_source.h"

namespace sumcor {

// For a view of so many rows.
std::uint64_t MostPrepareBytes(const v1::SolveRequest::Prepare& call, std::int64_t rows);

absl::StatusOr<PrepareRequest> PrepareRequestOf(const v1::SolveRequest::Prepare& call,
                                                std::string_view payload);

// A remainder is ignored.
template <typename T>
std::vector<T> NumbersIn(std::string_view bytes) {
  std::vector<T> numbers(bytes.size() / sizeof(T));
  bytes.copy(reinterpret_cast<char*>(numbers.data()), numbers.size() * sizeof(T));
  return numbers;
}

}  // namespace sumcor

#endif  // SUMCOR_WORKER_SERVER_PREPARE_CALL_H_
