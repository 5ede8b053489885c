// What all bindings share: errors in Python's words, work without the GIL, and borrowed arrays.
#ifndef SUMCOR_CLIENT_PYTHON_BRIDGE_H_
#define SUMCOR_CLIENT_PYTHON_BRIDGE_H_

#include <chrono>
#include <functional>
#include <future>
#include <mutex>
#include <stop_token>
#include <string>
#include <vector>

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "sumcor/json.h"
#include "sumcor/sumcor.h"

namespace sumcor {

namespace py = pybind11;
using Stop = const std::stop_token&;

// Needs the GIL.
inline std::string InPythonsWords(const std::string& marked) {
  const py::object phrase = py::module_::import("sumcor._wording").attr("phrase");
  return Reword(Printable(marked), [&](std::string_view flag, std::string_view value) {
    return phrase(flag, value).cast<std::string>();
  });
}

// Each one's code and text.
using Notes = std::vector<std::pair<std::string, std::string>>;
inline Notes InPythonsWords(const Warnings& warnings) {
  Notes notes;
  const std::vector<std::string> codes = warnings.codes();
  for (const std::string& marked : warnings.marked())
    notes.emplace_back(codes[notes.size()], InPythonsWords(marked));
  return notes;
}

inline void Check(const absl::Status& status) {
  if (status.ok()) return;
  PyObject* type = PyExc_RuntimeError;
  if (absl::IsInvalidArgument(status) || absl::IsAlreadyExists(status) ||
      absl::IsFailedPrecondition(status))
    type = PyExc_ValueError;
  if (absl::IsNotFound(status)) type = PyExc_LookupError;
  if (absl::IsPermissionDenied(status) || absl::IsUnauthenticated(status))
    type = PyExc_PermissionError;
  if (absl::IsUnavailable(status)) type = PyExc_ConnectionError;
  PyErr_SetString(type, InPythonsWords(MarkedMessage(status)).c_str());
  throw py::error_already_set();
}

template <typename T>
T Check(absl::StatusOr<T> result) {
  Check(result.status());
  return *std::move(result);
}

// Runs `work` without the GIL, on another thread, so that this one can notice Ctrl-C, and
// now and then call `meanwhile`.
template <typename Work>
auto Run(Work work, const std::function<void()>& meanwhile = nullptr) {
  const std::stop_source source;
  auto future = std::async(std::launch::async, [&] {
    return CatchingBadAlloc([&] { return work(source.get_token()); });
  });
  while (true) {
    {
      const py::gil_scoped_release unlocked;
      if (future.wait_for(std::chrono::milliseconds(50)) == std::future_status::ready) break;
    }
    try {
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      if (meanwhile) meanwhile();
    } catch (...) {
      source.request_stop();
      const py::gil_scoped_release unlocked;
      future.wait();
      throw;
    }
  }
  return Check(future.get());
}

// Runs work(control). Meanwhile `show`, unless it is None, gets the step's text and counts, and the
// progress as JSON.
template <typename Work>
auto RunShowing(const py::object& show, Work work) {
  std::mutex mutex;
  std::pair<Step, Progress> latest;
  FitControl control;
  control.on_step = [&](const Step& step) {
    const std::lock_guard lock(mutex);
    latest.first = step;
  };
  control.on_progress = [&](const Progress& progress) {
    const std::lock_guard lock(mutex);
    latest = {{}, progress};
  };
  const auto meanwhile = [&] {
    std::unique_lock lock(mutex);
    const auto [step, progress] = latest;
    lock.unlock();
    if (!show.is_none()) show(Printable(step.text), step.done, step.total, ToJson(progress));
  };
  return Run(
      [&](Stop stop) {
        control.stop = stop;
        return work(control);
      },
      meanwhile);
}

// How a call is to run. A fit takes its threads from its options.
struct Running {
  int threads = 0;
  py::object show;
  std::string checkpoint;
  std::optional<double> checkpoint_seconds;
  std::optional<Model> start;

  template <typename Work>
  auto Use(Work work) const {
    return RunShowing(show, [&](const FitControl& own) {
      return work(Control{own.stop, own.on_step, threads});
    });
  }
  // For work that is over before Ctrl-C could matter, and before a thread would have started.
  template <typename Work>
  auto UseBriefly(Work work) const {
    return Check([&] {
      const py::gil_scoped_release unlocked;
      return work(Control{.threads = 1});
    }());
  }
  FitOptions OptionsOf(const OptionList& list) const {
    FitOptions options = Check(ParseOptions(list));
    if (start) options.warm_start = start->AsWarmStart();
    return options;
  }
  template <typename Work>
  Model Fit(const OptionList& list, Work work) const {
    const FitOptions options = OptionsOf(list);
    return RunShowing(show, [&](FitControl control) {
      control.checkpoint = checkpoint;
      control.checkpoint_seconds = checkpoint_seconds;
      return work(options, control);
    });
  }
};

// The buffer must be contiguous, and outlive the View.
template <typename T>
Array<T> Borrow(const py::buffer& buffer) {
  const py::buffer_info info = buffer.request();
  if (info.ndim != 1 || info.itemsize != sizeof(T) ||
      (info.size > 1 && info.strides[0] != sizeof(T))) {
    throw py::type_error("expected a flat, contiguous array");
  }
  return {static_cast<const T*>(info.ptr), static_cast<std::size_t>(info.size), nullptr};
}

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_PYTHON_BRIDGE_H_
