// Measuring time, and waiting.
#ifndef SUMCOR_CORE_BASE_CLOCK_H_
#define SUMCOR_CORE_BASE_CLOCK_H_

#include <chrono>
#include <stop_token>

namespace sumcor {

// Sleeps, unless `stop` comes first. False if it did.
bool Pause(const std::stop_token& stop, double seconds);

// Seconds since 1970.
inline double UnixSeconds() {
  return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count();
}

class Stopwatch {
 public:
  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace sumcor

#endif  // SUMCOR_CORE_BASE_CLOCK_H_
