#include "coordinator/solver/checkpoint.h"

#include <algorithm>
#include <filesystem>

#include "coordinator/solver/coupling.h"
#include "core/base/clock.h"
#include "core/base/status.h"
#include "core/linalg/matrix_ops.h"
#include "core/problem/stored_options.h"
#include "io/base/hash.h"
#include "io/store/model_file.h"

namespace sumcor {
namespace {

constexpr ArchiveFormat kFormat = {"SUMCORCP", 2, "checkpoint"};
// What a leader tells its shards of a checkpoint.
constexpr ArchiveFormat kOutlineFormat = {"SUMCORCO", 1, "checkpoint"};
constexpr double kGuessedBytesPerSecond = 200e6;  // Until a checkpoint has been timed.

// The loop's matrices, under their names in the file. `state` must have its lists' sizes.
template <typename State>
auto MatricesOf(State& state) {
  std::vector<std::pair<std::string, decltype(&state.consensus)>> matrices;
  if (state.progress.starting)
    matrices = {{"basis0", &state.consensus}, {"previous_basis0", &state.previous_consensus}};
  for (std::size_t i = 0; i < state.duals.size(); ++i)
    matrices.emplace_back(fmt::format("dual{}", i), &state.duals[i]);
  for (std::size_t i = 0; i < state.previous_duals.size(); ++i)
    matrices.emplace_back(fmt::format("previous_dual{}", i), &state.previous_duals[i]);
  return matrices;
}

std::string SumName(std::size_t sum) {
  return sum == 0 ? "previous_sum" : fmt::format("previous_sum{}", sum);
}

double GuessedSeconds(const ViewGroup& group, const SolveSettings& settings) {
  double rows = 0;
  for (const ViewLink* link : group.links)
    rows += static_cast<double>(6 * link->info().rows + 2 * link->info().varying_features);
  return rows * settings.options.components * static_cast<int>(settings.precision) /
         kGuessedBytesPerSecond;
}

// The order is part of the format: add new numbers at the end.
template <typename State, typename Visit>
void VisitNumbers(State& state, Visit visit) {
  auto& [iteration, starting, seconds, captured, objective, residual, stationarity, shown_rho,
         shown_eta, dual_steps, penalty_steps] = state.progress;
  auto& [rho, eta, rho_floor, last_residual, run, slack_run] = state.schedule;
  [&](auto&... numbers) {
    (visit(numbers), ...);
  }(iteration, starting, seconds, captured, objective, residual, stationarity, shown_rho, shown_eta,
    dual_steps, penalty_steps, rho, eta, rho_floor, last_residual, run, slack_run,
    state.start_shift);
}

}  // namespace

std::uint64_t FitIdentity(const ViewSources& sources, FitOptions options) {
  options.threads = 0;
  Hash hash;
  for (const auto& [name, value] : ChangedOptions(options))
    hash.Add(fmt::format("{}={}\n", name, value));
  for (const auto& source : sources)
    hash.Add(fmt::format("{}={}\n", source->source_info().name, source->source_info().fingerprint));
  return hash.value() + (options.plan_version > 1 ? 1 : 0);
}

bool HasCheckpoint(Team* team, const std::string& path, std::uint64_t identity) {
  const absl::StatusOr<Bytes> bytes = path.empty() ? Bytes() : MapFile(path);
  const auto archive = bytes.ok() ? Archive::Parse(kFormat, bytes->view()) : bytes.status();
  return LeadersChoice(
      team, archive.ok() &&
                archive->GetNumber<std::uint64_t>("identity").value_or(~identity) == identity);
}

bool DiscardIfDamaged(const std::string& path) {
  const absl::StatusOr<Bytes> bytes = MapFile(path);
  ArchiveFormat any_version = kFormat;
  any_version.version = UINT32_MAX;
  std::error_code ignored;
  return bytes.ok() && !Archive::Parse(any_version, bytes->view()).ok() &&
         std::filesystem::remove(path, ignored);
}

Checkpointer::Checkpointer(std::string path, std::optional<double> seconds, std::uint64_t identity,
                           const ViewGroup& group, const SolveSettings& settings)
    : path_(std::move(path)),
      identity_(identity),
      group_(group),
      settings_(settings),
      timer_(seconds, GuessedSeconds(group, settings)) {}

bool Checkpointer::IsDue(bool stopping) const {
  return LeadersChoice(group_.team, !path_.empty() && (stopping || timer_.IsDue()));
}

absl::Status Checkpointer::Save(const PddState& state) {
  const Stopwatch stopwatch;
  std::unique_ptr<AtomicFile> file;
  if (Leads(group_.team)) {
    ASSIGN_OR_RETURN(file, AtomicFile::Create(path_));
  }
  const auto append = [&](std::string_view bytes) {
    if (file) file->Append(bytes);
  };
  ArchiveWriter writer(kFormat, append);
  writer.AddVector("identity", std::vector{identity_});
  std::vector<double> numbers;
  VisitNumbers(state, [&](auto number) { numbers.push_back(number); });
  writer.AddVector("numbers", numbers);
  AddHistory(writer, state.history);
  for (const auto& [name, matrix] : MatricesOf(state)) writer.AddMatrix(name, *matrix);
  for (std::size_t s = 0; s < state.previous_sums.size(); ++s)
    writer.AddMatrix(SumName(s), state.previous_sums[s]);
  for (int i = 0; i < group_.size(); ++i) {
    bool begun = false;
    RETURN_IF_ERROR(group_.links[i]->SaveState([&](std::string_view piece, std::uint64_t total) {
      if (!std::exchange(begun, true)) writer.BeginSection(fmt::format("view{}", i), total);
      writer.Emit(piece);
    }));
  }
  writer.Finish();
  if (file) RETURN_IF_ERROR(file->Commit());
  timer_.Saved(stopwatch.seconds());
  group_.Charge(Phase::kCheckpoint, stopwatch.seconds());
  return absl::OkStatus();
}

absl::StatusOr<Archive> Checkpointer::Parse(std::string_view bytes) const {
  absl::StatusOr<Archive> archive = Archive::Parse(kFormat, bytes);
  if (!archive.ok()) return BadInput("{}: {}, after deleting it", path_, Message(archive.status()));
  ASSIGN_OR_RETURN(const auto identity, archive->GetNumber<std::uint64_t>("identity"));
  if (identity == identity_) return archive;
  return BadInput(
      "{} is the checkpoint of a fit with other data or options. Restore those, or delete it to "
      "start afresh",
      path_);
}

absl::StatusOr<Matrix> Checkpointer::GetThin(const Archive* archive,
                                             const std::string& name) const {
  const MatrixView shape = ThinShape(group_, settings_);
  if (group_.team == nullptr) return archive->GetMatrixLike(name, shape);
  std::string_view packed;
  if (archive != nullptr) {
    ASSIGN_OR_RETURN(packed, archive->GetPackedRows(name, shape));
  }
  Matrix matrix = Matrix::Like(shape);
  group_.team->Spread(packed, matrix);
  return matrix;
}

// Version 1 has G_i beside Y_i, where version 2 has it in the view's state.
absl::Status Checkpointer::RestoreBasesOfVersion1(const Archive* archive, PddState& state) const {
  if (settings_.momentum) state.previous_sums.push_back(Matrix::Like(ThinShape(group_, settings_)));
  for (int i = 0; i < group_.size(); ++i) {
    ASSIGN_OR_RETURN(Matrix basis, GetThin(archive, fmt::format("basis{}", i)));
    RETURN_IF_ERROR(group_.links[i]->SetBasis(basis, Iterate::kLatest));
    if (!settings_.momentum) continue;
    ASSIGN_OR_RETURN(basis, GetThin(archive, fmt::format("previous_basis{}", i)));
    RETURN_IF_ERROR(group_.links[i]->SetBasis(basis, Iterate::kPrevious));
    Assign(group_.compute, state.previous_sums[0], {{1, state.previous_sums[0]}, {1, basis}});
  }
  return absl::OkStatus();
}

absl::StatusOr<PddState> Checkpointer::Restore(const Archive* archive) const {
  std::string outline_bytes;
  if (archive != nullptr) {
    ASSIGN_OR_RETURN(const std::string_view numbers, archive->GetBytes("numbers"));
    ASSIGN_OR_RETURN(const std::string_view history, archive->GetBytes("history"));
    outline_bytes = WriteArchive(kOutlineFormat, [&](ArchiveWriter& writer) {
      writer.AddBytes("numbers", numbers);
      writer.AddBytes("history", history);
    });
  }
  if (group_.team != nullptr) outline_bytes = group_.team->Broadcast(outline_bytes);
  ASSIGN_OR_RETURN(const Archive outline, Archive::Parse(kOutlineFormat, outline_bytes));
  PddState state;
  ASSIGN_OR_RETURN(const auto numbers, outline.GetVector<double>("numbers"));
  ASSIGN_OR_RETURN(state.history, GetHistory(outline));
  std::size_t next = 0;
  VisitNumbers(state, [&]<typename T>(T& number) {
    number = next < numbers.size() ? static_cast<T>(numbers[next++]) : T{};
  });
  state.duals.resize(state.progress.starting ? 0 : group_.size());
  state.previous_duals.resize(settings_.momentum ? state.duals.size() : 0);
  for (const auto& [name, matrix] : MatricesOf(state)) {
    ASSIGN_OR_RETURN(*matrix, GetThin(archive, name));
  }
  RETURN_IF_ERROR(group_.ForEach(Phase::kCheckpoint, [&](std::int64_t i) -> absl::Status {
    if (archive == nullptr) return group_.links[i]->LoadState("");
    ASSIGN_OR_RETURN(const std::string_view view, archive->GetBytes(fmt::format("view{}", i)));
    return group_.links[i]->LoadState(view);
  }));
  if (state.progress.starting) return state;
  if (LeadersChoice(group_.team, archive != nullptr && archive->Has("basis0"))) {
    RETURN_IF_ERROR(RestoreBasesOfVersion1(archive, state));
  } else if (settings_.momentum) {
    for (int s = 0; s < SumCount(group_.pairing); ++s) {
      ASSIGN_OR_RETURN(state.previous_sums.emplace_back(), GetThin(archive, SumName(s)));
    }
  }
  for (const MatrixView& basis : group_.Bases()) {
    if (!SameShape(basis, state.duals[0])) return outline.Damaged("basis");
  }
  return state;
}

absl::StatusOr<PddState> Checkpointer::Load() const {
  if (!Leads(group_.team)) return LeadersChoice(group_.team, false) ? Restore(nullptr) : PddState();
  std::error_code ignored;
  const bool exists = !path_.empty() && std::filesystem::exists(path_, ignored);
  const absl::StatusOr<Bytes> bytes = exists ? MapFile(path_) : Bytes();
  RETURN_IF_ERROR(At(path_, bytes.status()));
  std::optional<Archive> archive;
  if (exists) {
    ASSIGN_OR_RETURN(archive, Parse(bytes->view()));
  }
  // The first release fitted rows with no value too, so its iterates may be of other samples.
  const MatrixView shape = ThinShape(group_, settings_);
  const bool usable =
      archive && (!archive->Has("basis0") || archive->GetPackedRows("basis0", shape).ok());
  if (LeadersChoice(group_.team, usable)) return Restore(&*archive);
  return PddState();
}

}  // namespace sumcor
