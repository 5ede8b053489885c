#include "io/formats/child_process.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include <absl/cleanup/cleanup.h>

#include "core/base/buffer.h"
#include "core/base/status.h"
#include "io/store/archive.h"
#include "io/store/view_file.h"

namespace sumcor {
namespace {

constexpr ArchiveFormat kFormat = {"SUMCORIS", 1, "reader's result"};

constexpr int kCouldNotReport = 77;  // The reading process's exit status.

void Limit(int resource, rlim_t value) {
  const rlimit limit{value, value};
  setrlimit(resource, &limit);
}

void Report(absl::StatusOr<std::vector<View>> views, const Spill& spill, int descriptor) {
  const auto sink = [&](std::string_view bytes) {
    if (WriteAll(descriptor, bytes) != 0) _exit(kCouldNotReport);
  };
  ArchiveWriter writer(kFormat, sink);
  if (!views.ok()) writer.AddBytes("error", MarkedMessage(views.status()));
  for (std::size_t i = 0; views.ok() && i < views->size(); ++i) {
    if (const PackedEntries* const packed = PackedOf((*views)[i])) {
      const auto& matrix = std::get<SparseMatrix>((*views)[i].data);
      writer.AddVector(fmt::format("starts{}", i), matrix.row_starts);
      writer.AddVector(fmt::format("packed{}", i),
                       std::vector<std::int64_t>{matrix.cols, spill.OffsetOf(*packed),
                                                 static_cast<int>(packed->type)});
      (*views)[i].data = Text();
    }
    std::string bytes;
    WriteViewFile((*views)[i], [&](std::string_view part) { bytes += part; });
    writer.AddBytes(fmt::format("name{}", i), (*views)[i].name);
    writer.AddBytes(fmt::format("view{}", i), bytes);
  }
  writer.Finish();
}

absl::StatusOr<SparseMatrix> CollectPacked(const Archive& archive, std::size_t view,
                                           const Bytes& spilled) {
  ASSIGN_OR_RETURN(const Array<std::int64_t> starts,
                   archive.GetArray<std::int64_t>(fmt::format("starts{}", view)));
  ASSIGN_OR_RETURN(const auto numbers,
                   archive.GetVector<std::int64_t>(fmt::format("packed{}", view)));
  if (starts.empty() || numbers.size() != 3 || numbers[1] < 0 || numbers[2] < 0 || numbers[2] > 3)
    return archive.Damaged("packed");
  const auto type = static_cast<StoredType>(numbers[2]);
  const std::size_t count = starts[starts.size() - 1];
  if (count > spilled.size || numbers[1] + count * (BytesOfType(type) + 4) > spilled.size)
    return archive.Damaged("packed");
  const char* const values = spilled.data + numbers[1];
  return Packed({std::ssize(starts) - 1, numbers[0], starts, {}, {}},
                {values + count * BytesOfType(type), values, type, spilled.owner},
                static_cast<std::int64_t>(count));
}

absl::StatusOr<std::vector<View>> Collect(const Bytes& result, int spill) {
  const absl::StatusOr<Archive> archive = Archive::Parse(kFormat, result.view());
  if (!archive.ok())
    return BadInput("the file is too damaged for its library to read. Copy or write it again");
  if (archive->Has("error")) return BadInput("{}", *archive->GetBytes("error"));
  std::vector<View> views;
  while (archive->Has(fmt::format("view{}", views.size()))) {
    ASSIGN_OR_RETURN(const std::string_view name,
                     archive->GetBytes(fmt::format("name{}", views.size())));
    ASSIGN_OR_RETURN(const std::string_view bytes,
                     archive->GetBytes(fmt::format("view{}", views.size())));
    ASSIGN_OR_RETURN(views.emplace_back(),
                     ReadViewFile(result.Part(bytes.data() - result.data, bytes.size()), {}));
    views.back().name = name;
    if (!archive->Has(fmt::format("packed{}", views.size() - 1))) continue;
    ASSIGN_OR_RETURN(const Bytes spilled, MapFile(fmt::format("/proc/self/fd/{}", spill)));
    ASSIGN_OR_RETURN(views.back().data, CollectPacked(*archive, views.size() - 1, spilled));
  }
  return views;
}

}  // namespace

absl::StatusOr<Library> Library::Load(const char* soname, const char* debian_package) {
  Library library;
#ifdef SUMCOR_BUNDLED_FORMATS
  soname = SUMCOR_BUNDLED_FORMATS;  // A wheel renames its libraries, and this one links them.
#endif
  library.handle_ = dlopen(soname, RTLD_NOW | RTLD_LOCAL);
  if (library.handle_ != nullptr) return library;
  return BadInput("this format needs {}. Install the package that has it, such as Debian 12's {}",
                  soname, debian_package);
}

void* Library::Find(const char* symbol) const { return dlsym(handle_, symbol); }

void ForbidOpeningFiles() { Limit(RLIMIT_NOFILE, 0); }

PackedEntries Spill::Take(std::int64_t count, StoredType type) {
  constexpr std::int64_t kPage = 1 << 16;
  const std::int64_t bytes =
      count * static_cast<std::int64_t>(BytesOfType(type) + sizeof(std::int32_t));
  const std::shared_ptr<void> room = AllocateInFile(descriptor_, end_, bytes);
  const char* const values = static_cast<const char*>(room.get());
  offsets_[values] = std::exchange(end_, (end_ + bytes + kPage) / kPage * kPage);
  return {values + count * BytesOfType(type), values, type, room};
}

absl::StatusOr<std::vector<View>> ReadIsolated(
    const Container& file,
    absl::FunctionRef<absl::StatusOr<std::vector<View>>(const std::string& path, Spill& spill)>
        read) {
  const Bytes& bytes = file.bytes;
  const int input = bytes.in_file ? open(file.path.c_str(), O_RDONLY | O_CLOEXEC)
                                  : memfd_create("input", MFD_CLOEXEC);
  const int spilled = OpenTemporaryFile();
  const int output = memfd_create("output", MFD_CLOEXEC);
  const absl::Cleanup closer = [&] {
    close(input);
    close(output);
    close(spilled);
  };
  const bool ready = input >= 0 && output >= 0 && spilled >= 0 &&
                     (bytes.in_file || WriteAll(input, bytes.view()) == 0);
  const rlim_t cpu_seconds = 20 + bytes.size / 1'000'000;
  const pid_t child = ready ? fork() : -1;
  if (child < 0) return absl::ResourceExhaustedError("cannot start a process to read it");
  if (child == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    Limit(RLIMIT_CPU, cpu_seconds);
    Limit(RLIMIT_CORE, 0);
    dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);  // The libraries print their own traces.
    const absl::Status ending = CatchingBadAlloc([&] {
      Spill spill(spilled);
      Report(read(fmt::format("/proc/self/fd/{}", input), spill), spill, output);
      return absl::OkStatus();
    });
    _exit(ending.ok() ? 0 : kCouldNotReport);
  }
  int ending = 0;
  TEMP_FAILURE_RETRY(waitpid(child, &ending, 0));
  if (WIFEXITED(ending) && WEXITSTATUS(ending) == kCouldNotReport)
    return absl::ResourceExhaustedError(std::string(kOutOfMemoryReading));
  ASSIGN_OR_RETURN(const Bytes result, MapFile(fmt::format("/proc/self/fd/{}", output)));
  return Collect(result, spilled);
}

}  // namespace sumcor
