#include "coordinator/statistics/round_log.h"

#include <filesystem>

#include "core/base/status.h"
#include "io/store/archive.h"

namespace sumcor {
namespace {

constexpr ArchiveFormat kFormat = {"SUMCORRL", 1, "list of finished rounds"};

std::string SelectionName(std::size_t view) { return fmt::format("selections{}", view); }

std::string DeviationName(std::size_t view) { return fmt::format("deviations{}", view); }

}  // namespace

RoundLog::RoundLog(const FitRuntime& runtime, std::uint64_t identity)
    : runtime_(runtime),
      path_(runtime.checkpoint_path.empty() ? "" : runtime.checkpoint_path + ".rounds"),
      identity_(identity),
      timer_(runtime.checkpoint_seconds, 0) {
  if (path_.empty() || !Load().ok()) {
    numbers_.clear();
    selections.clear();
    deviations.clear();
  }
  ShareLeaders(runtime.executor.team, numbers_);
  saved_ = numbers_.size();
}

absl::Status RoundLog::Load() {
  ASSIGN_OR_RETURN(const Bytes bytes, MapFile(path_));
  ASSIGN_OR_RETURN(const Archive archive, Archive::Parse(kFormat, bytes.view()));
  ASSIGN_OR_RETURN(const auto identity, archive.GetNumber<std::uint64_t>("identity"));
  if (identity != identity_) return archive.Damaged("identity");
  ASSIGN_OR_RETURN(numbers_, archive.GetVector<double>("numbers"));
  for (std::size_t at = 0; at < numbers_.size(); at += 1 + static_cast<std::size_t>(numbers_[at])) {
    if (!(numbers_[at] >= 0 && numbers_[at] < static_cast<double>(numbers_.size() - at)))
      return archive.Damaged("numbers");
  }
  while (archive.Has(SelectionName(selections.size()))) {
    ASSIGN_OR_RETURN(auto counts,
                     archive.GetVector<std::int32_t>(SelectionName(selections.size())));
    ASSIGN_OR_RETURN(deviations.emplace_back(),
                     archive.GetVector<float>(DeviationName(selections.size())));
    selections.push_back(std::move(counts));
  }
  ASSIGN_OR_RETURN(refusal, archive.GetBytes("refusal"));
  return absl::OkStatus();
}

absl::StatusOr<RoundLog::Numbers> RoundLog::Run(
    absl::FunctionRef<absl::StatusOr<Numbers>()> compute) {
  if (next_ == numbers_.size()) {
    ASSIGN_OR_RETURN(const Numbers result, compute());
    numbers_.push_back(static_cast<double>(result.size()));
    numbers_.insert(numbers_.end(), result.begin(), result.end());
    if (timer_.IsDue()) RETURN_IF_ERROR(Save());
  }
  const auto count = static_cast<std::size_t>(numbers_[next_]);
  const double* first = numbers_.data() + next_ + 1;
  next_ += 1 + count;
  return Numbers(first, first + count);
}

absl::Status RoundLog::Save() {
  if (path_.empty() || saved_ == numbers_.size()) return absl::OkStatus();
  const Stopwatch stopwatch;
  RETURN_IF_ERROR(WriteFile(path_, [&](Sink sink) {
    ArchiveWriter writer(kFormat, sink);
    writer.AddVector("identity", std::vector{identity_});
    writer.AddVector("numbers", numbers_);
    for (std::size_t i = 0; i < selections.size(); ++i) {
      writer.AddVector(SelectionName(i), selections[i]);
      writer.AddVector(DeviationName(i), deviations[i]);
    }
    writer.AddBytes("refusal", refusal);
    writer.Finish();
  }));
  saved_ = numbers_.size();
  timer_.Saved(stopwatch.seconds());
  runtime_.executor.Charge(Phase::kCheckpoint, stopwatch.seconds());
  if (runtime_.on_checkpoint) runtime_.on_checkpoint(std::nullopt);
  return absl::OkStatus();
}

void RoundLog::Discard() const {
  std::error_code ignored;
  if (saved_ > 0) std::filesystem::remove(path_, ignored);
}

}  // namespace sumcor
