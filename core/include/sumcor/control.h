// Watching and stopping long work. Nothing here changes the plan or the result of work that runs to
// its end.
#ifndef SUMCOR_CONTROL_H_
#define SUMCOR_CONTROL_H_

#include <functional>
#include <optional>
#include <stop_token>
#include <string>

#include "sumcor/summary.h"

namespace sumcor {

// How far the work has come.
struct Step {
  // "permutations", "cross_validation", "feature_count", "fit", "predictor", "bootstrap",
  // "validation", "retrieval", "search" or "write".
  std::string name;
  std::string text;  // For people, with the counts. Empty for "fit", which has Progress.
  std::int64_t done = 0;
  std::int64_t total = 0;  // 0 if it is not known.
};

// Called on the thread that asked for the work.
using OnStep = std::function<void(const Step&)>;

// For the work of a Model. A stop makes it fail with CANCELLED.
struct Control {
  std::stop_token stop = {};
  OnStep on_step = nullptr;
  int threads = 0;  // 0: every core that the process may use.
};

struct FitControl {
  // Called on the fitting thread after each iteration.
  std::function<void(const Progress&)> on_progress = nullptr;
  // A stop ends the fit after the current iteration, as Termination::kCancelled. Outside the main
  // fit's iterations, it makes the fit fail with CANCELLED.
  std::stop_token stop = {};

  // As on_step, with the text alone.
  std::function<void(const std::string&)> on_stage = nullptr;

  // The fit saves its state in this file from time to time, and on a stop. If the file exists, the
  // fit goes on from it, to the weights that it would have reached undisturbed. The caller deletes
  // it.
  std::string checkpoint = {};
  // By default, as often as keeps their cost within 5% of the fit.
  std::optional<double> checkpoint_seconds = {};
  OnStep on_step = nullptr;
};

}  // namespace sumcor

#endif  // SUMCOR_CONTROL_H_
