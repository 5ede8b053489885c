// Telling of a long step.
#ifndef SUMCOR_CORE_BASE_STEPS_H_
#define SUMCOR_CORE_BASE_STEPS_H_

#include <algorithm>

#include <fmt/format.h>

#include "core/base/thread_pool.h"
#include "sumcor/control.h"

namespace sumcor {

// Its text names the part in hand, as in "fold 2 of 5" after one is done.
inline Step StepOf(std::string name, std::string_view part, std::int64_t done, std::int64_t total) {
  return {std::move(name),
          total == 0 ? fmt::format("{} {}", part, done + 1)
                     : fmt::format("{} {} of {}", part, std::min(done + 1, total), total),
          done, total};
}

// For ThreadPool::For. `on_step` may be null, and must outlive the result.
inline OnCount Counting(const OnStep& on_step, const std::string& name, const std::string& part) {
  return [=, &on_step](std::int64_t done, std::int64_t total) {
    if (on_step) on_step(StepOf(name, part, done, total));
  };
}

}  // namespace sumcor

#endif  // SUMCOR_CORE_BASE_STEPS_H_
