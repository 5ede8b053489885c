// What the command shows to people.
#ifndef SUMCOR_CLIENT_CLI_DISPLAY_H_
#define SUMCOR_CLIENT_CLI_DISPLAY_H_

#include <string>
#include <vector>

#include "core/base/clock.h"
#include "sumcor/client.h"
#include "sumcor/warnings.h"

namespace sumcor {

// For work that is usually over at once.
inline constexpr double kQuietSeconds = 2;

// On standard error: one line that is redrawn on a terminal, and a few plain lines otherwise.
class ProgressDisplay {
 public:
  explicit ProgressDisplay(double quiet_seconds = 0);
  ~ProgressDisplay() { Clear(); }
  void Show(const Progress& progress);
  void Show(const Job& job);
  void Show(std::string line);
  void Clear();
  // For Control::on_step.
  OnStep Steps() {
    return [this](const Step& step) { Show(step.text); };
  }

 private:
  bool terminal_;
  bool drawn_ = false;
  double next_seconds_ = 0;
  Stopwatch stopwatch_;
  std::string message_;
};

// Left-aligned columns.
std::string FormatTable(const std::vector<std::vector<std::string>>& rows);
std::string FormatInspection(const Inspection& inspection);
std::string FormatWarnings(const Warnings& warnings);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_CLI_DISPLAY_H_
