// Making and passing on absl::Status. INVALID_ARGUMENT always means that the user can mend it.
#ifndef SUMCOR_CORE_BASE_STATUS_H_
#define SUMCOR_CORE_BASE_STATUS_H_

#include <new>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <absl/status/status.h>
#include <absl/status/statusor.h>
#include <fmt/format.h>

#include "sumcor/warnings.h"

namespace sumcor {

// As the command words it. Marks must not reach a user.
std::string Unmarked(std::string_view marked);
// Its message is unmarked, and its payload keeps the marks and the code.
absl::Status MarkedStatus(absl::StatusCode kind, const std::string& marked,
                          code::Code code = code::kOther);

// `format` marks the options that it names, as sumcor/warnings.h tells.
template <typename... Args>
absl::Status BadInput(fmt::format_string<Args...> format, Args&&... args) {
  return MarkedStatus(absl::StatusCode::kInvalidArgument,
                      fmt::format(format, std::forward<Args>(args)...));
}

template <typename... Args>
void Warn(Warnings& warnings, code::Code code, fmt::format_string<Args...> format, Args&&... args) {
  warnings.Add(code, fmt::format(format, std::forward<Args>(args)...));
}

inline std::string Message(const absl::Status& status) { return std::string(status.message()); }

// Puts "place: " before an error's message.
inline absl::Status At(std::string_view place, const absl::Status& status) {
  if (status.ok()) return status;
  return MarkedStatus(status.code(), fmt::format("{}: {}", place, MarkedMessage(status)),
                      CodeOf(status));
}

inline absl::Status FirstError(const std::vector<absl::Status>& statuses) {
  for (const absl::Status& status : statuses) {
    if (!status.ok()) return status;
  }
  return absl::OkStatus();
}

inline constexpr std::string_view kOutOfMemory =
    "out of memory. Use fewer components or a larger machine";
inline constexpr std::string_view kOutOfMemoryReading =
    "ran out of memory while reading it. Allow more memory, or save the data as .npy or as a "
    "sparse .npz, which need the least";

struct OverMemoryLimit : std::bad_alloc {};
inline constexpr code::Code kOverMemoryLimit = "over_memory_limit";

// For the library's entry points, which throw nothing.
template <typename Body>
auto CatchingBadAlloc(Body body, std::string_view message = kOutOfMemory) -> decltype(body()) {
  try {
    return body();
  } catch (const OverMemoryLimit&) {
    return MarkedStatus(absl::StatusCode::kResourceExhausted,
                        "the job would pass --memory-limit here. Lower ‹-k›, raise the limit, or "
                        "add workers or shards",
                        kOverMemoryLimit);
  } catch (const std::bad_alloc&) {
    return absl::ResourceExhaustedError(std::string(message));
  }
}

}  // namespace sumcor

#define RETURN_IF_ERROR(expression)                                      \
  do {                                                                   \
    if (absl::Status error_ = (expression); !error_.ok()) return error_; \
  } while (false)

// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define SUMCOR_JOIN_INNER(a, b) a##b
#define SUMCOR_JOIN(a, b) SUMCOR_JOIN_INNER(a, b)
#define SUMCOR_ASSIGN_OR_RETURN(result, target, expression) \
  auto result = (expression);                               \
  if (!result.ok()) return result.status();                 \
  target = *std::move(result)
#define ASSIGN_OR_RETURN(target, expression) \
  SUMCOR_ASSIGN_OR_RETURN(SUMCOR_JOIN(result_, __COUNTER__), target, expression)
// NOLINTEND(bugprone-macro-parentheses)

#endif  // SUMCOR_CORE_BASE_STATUS_H_
