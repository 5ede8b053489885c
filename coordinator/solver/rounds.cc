#include "coordinator/solver/rounds.h"

#include <filesystem>

#include "coordinator/solver/checkpoint.h"

namespace sumcor {
namespace {

constexpr ArchiveFormat kRoundsFormat = {"SUMCORRL", 2, "list of finished rounds"};
constexpr const char* kFinished = ".";

}  // namespace

Rounds::Rounds(const FitRuntime& runtime, std::uint64_t identity)
    : runtime_(runtime),
      path_(runtime.checkpoint_path.empty() ? "" : runtime.checkpoint_path + ".rounds"),
      identity_(identity),
      timer_(runtime.checkpoint_seconds, 0) {
  if (path_.empty() || Load().ok()) return;
  rounds_ = {};
  unnamed_ = {};
  selections = {};
  deviations = {};
}

bool Rounds::WasSaved() const {
  return HasCheckpoint(runtime_.executor.team, runtime_.checkpoint_path, identity_) ||
         LeadersChoice(runtime_.executor.team, !rounds_.empty() || !unnamed_.empty());
}

absl::Status Rounds::Load() {
  ASSIGN_OR_RETURN(const Bytes bytes, MapFile(path_));
  ASSIGN_OR_RETURN(const Archive archive, Archive::Parse(kRoundsFormat, bytes.view()));
  ASSIGN_OR_RETURN(const auto identity, archive.GetNumber<std::uint64_t>("identity"));
  if (identity != identity_) return archive.Damaged("identity");
  for (int i = 0; archive.Has(fmt::format("selections{}", i)); ++i) {
    ASSIGN_OR_RETURN(selections.emplace_back(),
                     archive.GetVector<std::int32_t>(fmt::format("selections{}", i)));
    ASSIGN_OR_RETURN(deviations.emplace_back(),
                     archive.GetVector<float>(fmt::format("deviations{}", i)));
  }
  if (archive.Has("rounds")) {
    ASSIGN_OR_RETURN(saved_, archive.GetStrings("rounds"));
    for (std::size_t at = 0; at + 2 < saved_.size(); at += 3)
      rounds_[saved_[at]] = {NumbersIn<double>(saved_[at + 1]), saved_[at + 2]};
    return absl::OkStatus();
  }
  // Version 1 has a count and so many numbers for each round. One that was refused has none, or a
  // zero.
  ASSIGN_OR_RETURN(const Numbers all, archive.GetVector<double>("numbers"));
  ASSIGN_OR_RETURN(const std::string_view refusal, archive.GetBytes("refusal"));
  for (auto at = all.begin(); at != all.end(); at += 1 + static_cast<std::int64_t>(*at)) {
    if (!(*at >= 0 && *at < static_cast<double>(all.end() - at))) return archive.Damaged("numbers");
    const Numbers numbers(at + 1, at + 1 + static_cast<std::int64_t>(*at));
    unnamed_.push_back(
        {numbers, std::string(numbers.empty() || numbers == Numbers{0} ? refusal : kFinished)});
  }
  return absl::OkStatus();
}

absl::StatusOr<Rounds::Numbers> Rounds::Run(const std::string& name,
                                            absl::FunctionRef<absl::Status(Numbers&)> compute) {
  Round& round = rounds_[name];
  if (!unnamed_.empty()) {
    round = std::move(unnamed_.front());
    unnamed_.pop_front();
  }
  if (Team* const team = runtime_.executor.team) {
    ShareLeaders(team, round.numbers);
    round.end = team->Broadcast(round.end);
  }
  if (round.end.empty()) {
    const absl::Status status = compute(round.numbers);
    if (!status.ok() && !absl::IsInvalidArgument(status)) return status;
    round.end = status.ok() ? kFinished : MarkedMessage(status);
    std::erase_if(rounds_, [&, within = name + "/"](const auto& other) {
      return other.first.starts_with(within);
    });
    if (timer_.IsDue()) RETURN_IF_ERROR(AsFailure(Save()));
  }
  if (round.end != kFinished) return BadInput("{}", round.end);
  return round.numbers;
}

std::vector<std::string> Rounds::Listed() const {
  std::vector<std::string> parts;
  for (const auto& [name, round] : rounds_) {
    if (!round.numbers.empty() || !round.end.empty())
      parts.insert(parts.end(), {name, std::string(BytesOf(round.numbers)), round.end});
  }
  return parts;
}

absl::Status Rounds::Save() {
  if (path_.empty() || !unnamed_.empty() || Listed() == saved_) return absl::OkStatus();
  const Stopwatch stopwatch;
  saved_ = Listed();
  RETURN_IF_ERROR(WriteFile(path_, [&](Sink sink) {
    ArchiveWriter writer(kRoundsFormat, sink);
    writer.AddVector("identity", std::vector{identity_});
    writer.AddStrings("rounds", saved_);
    for (std::size_t i = 0; i < selections.size(); ++i) {
      writer.AddVector(fmt::format("selections{}", i), selections[i]);
      writer.AddVector(fmt::format("deviations{}", i), deviations[i]);
    }
    writer.Finish();
  }));
  timer_.Saved(stopwatch.seconds());
  runtime_.executor.Charge(Phase::kCheckpoint, stopwatch.seconds());
  if (runtime_.on_checkpoint) runtime_.on_checkpoint(std::nullopt);
  return absl::OkStatus();
}

void Rounds::Discard() const {
  std::error_code ignored;
  if (path_.empty() || rounds_.empty()) return;
  for (const std::string& path : {path_, SolvePath()}) std::filesystem::remove(path, ignored);
}

}  // namespace sumcor
