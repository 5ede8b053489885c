// The metrics that both servers have, and building others from a snapshot.
#ifndef SUMCOR_RPC_METRICS_H_
#define SUMCOR_RPC_METRICS_H_

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include <absl/status/status.h>
#include <prometheus/collectable.h>
#include <prometheus/metric_family.h>

#include "core/base/clock.h"
#include "core/base/phase.h"

namespace sumcor {

enum class Traffic { kView, kSweep, kCheckpoint, kModel };

// Not thread-safe.
struct Histogram {
  std::vector<double> bounds;
  std::vector<std::uint64_t> counts = std::vector<std::uint64_t>(bounds.size() + 1);
  double sum = 0;

  void Observe(double value) {
    ++counts[std::ranges::lower_bound(bounds, value) - bounds.begin()];
    sum += value;
  }
};

// Collects families, which stay listed even with no series.
class MetricList {
 public:
  using Labels = std::vector<prometheus::ClientMetric::Label>;

  // A name that ends in _total is a counter; any other is a gauge.
  MetricList& Family(const std::string& name, const std::string& help);
  // Adds a series to the latest family.
  MetricList& Add(double value, Labels labels = {});
  void AddHistogram(const std::string& name, const std::string& help, const Histogram& histogram);
  std::vector<prometheus::MetricFamily> Take() { return std::move(families_); }

 private:
  std::vector<prometheus::MetricFamily> families_;
};

// Thread-safe. Series are built afresh for each scrape, so none can outlive its subject.
class ServerMetrics : public prometheus::Collectable {
 public:
  void AddSeconds(Phase phase, double seconds) { seconds_[static_cast<int>(phase)] += seconds; }
  void AddSent(Traffic kind, std::uint64_t bytes) { sent_[static_cast<int>(kind)] += bytes; }
  void AddReceived(Traffic kind, std::uint64_t bytes) {
    received_[static_cast<int>(kind)] += bytes;
  }
  void AddRefusal(absl::StatusCode code) { ++refusals_.at(static_cast<int>(code)); }
  void NoteCoordinator() { last_heard_ = clock_.seconds(); }
  double silence_seconds() const { return clock_.seconds() - last_heard_; }
  // Before serving starts.
  void AddSource(std::function<void(MetricList&)> source) { sources_.push_back(std::move(source)); }

  std::vector<prometheus::MetricFamily> Collect() const override;

 private:
  std::array<std::atomic<double>, kPhaseNames.size()> seconds_ = {};
  std::array<std::atomic<std::uint64_t>, 4> sent_ = {};
  std::array<std::atomic<std::uint64_t>, 4> received_ = {};
  std::array<std::atomic<std::uint64_t>, 17> refusals_ = {};  // By gRPC's codes.
  const Stopwatch clock_;
  std::atomic<double> last_heard_ = 0;
  std::vector<std::function<void(MetricList&)>> sources_;
};

}  // namespace sumcor

#endif  // SUMCOR_RPC_METRICS_H_
