#include "rpc/metrics.h"

#include "core/base/resources.h"

namespace sumcor {

MetricList& MetricList::Family(const std::string& name, const std::string& help) {
  families_.push_back(
      {name,
       help,
       name.ends_with("_total") ? prometheus::MetricType::Counter : prometheus::MetricType::Gauge,
       {}});
  return *this;
}

MetricList& MetricList::Add(double value, Labels labels) {
  prometheus::ClientMetric& series = families_.back().metric.emplace_back();
  series.label = std::move(labels);
  series.counter.value = series.gauge.value = value;
  return *this;
}

void MetricList::AddHistogram(const std::string& name, const std::string& help,
                              const Histogram& histogram) {
  families_.push_back({name, help, prometheus::MetricType::Histogram, {{}}});
  prometheus::ClientMetric::Histogram& series = families_.back().metric[0].histogram;
  series.sample_sum = histogram.sum;
  for (std::size_t i = 0; i < histogram.counts.size(); ++i)
    series.bucket.push_back({series.sample_count += histogram.counts[i],
                             i < histogram.bounds.size() ? histogram.bounds[i] : INFINITY});
}

std::vector<prometheus::MetricFamily> ServerMetrics::Collect() const {
  constexpr std::array kTrafficNames = {"view", "sweep", "checkpoint", "model"};
  MetricList list;
  list.Family("sumcor_build_info", "The version of this server.")
      .Add(1, {{"version", SUMCOR_VERSION}});
  list.Family("sumcor_phase_seconds_total", "Wall time spent in each phase of a fit.");
  for (std::size_t i = 0; i < seconds_.size(); ++i)
    list.Add(seconds_[i], {{"phase", kPhaseNames[i]}});
  list.Family("sumcor_exchanged_bytes_total", "Payload between the coordinator and its workers.");
  for (std::size_t i = 0; i < sent_.size(); ++i) {
    list.Add(static_cast<double>(sent_[i]), {{"kind", kTrafficNames[i]}, {"direction", "sent"}});
    list.Add(static_cast<double>(received_[i]),
             {{"kind", kTrafficNames[i]}, {"direction", "received"}});
  }
  list.Family("sumcor_refused_calls_total", "Calls that were refused, by gRPC's status.");
  for (int code = static_cast<int>(absl::StatusCode::kInvalidArgument);
       code < std::ssize(refusals_); ++code)
    list.Add(static_cast<double>(refusals_[code]),
             {{"code", absl::StatusCodeToString(static_cast<absl::StatusCode>(code))}});
  list.Family("process_resident_memory_bytes", "Resident memory.")
      .Add(static_cast<double>(ResidentBytes()));
  for (const auto& source : sources_) source(list);
  return list.Take();
}

}  // namespace sumcor
