#include "core/base/resources.h"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <string>

namespace sumcor {
namespace {

// The numbers that start a cgroup file. "max", -1 and a missing file all give no positive number.
struct Limit {
  explicit Limit(const std::filesystem::path& file) { std::ifstream(file) >> first >> second; }
  double first = 0;
  double second = 0;
};

// The names of version 2, then those of version 1.
void Tighten(const std::filesystem::path& group, GroupLimits& limits) {
  Limit quota(group / "cpu.max");
  if (quota.first <= 0) {
    quota.first = Limit(group / "cpu.cfs_quota_us").first;
    quota.second = Limit(group / "cpu.cfs_period_us").first;
  }
  if (quota.first > 0 && quota.second > 0)
    limits.cores = std::min(limits.cores, std::ceil(quota.first / quota.second));
  for (const char* name : {"memory.max", "memory.limit_in_bytes"}) {
    if (const double bytes = Limit(group / name).first; bytes > 0)
      limits.memory_bytes = std::min(limits.memory_bytes, bytes);
  }
}

const GroupLimits& OwnLimits() {
  static const GroupLimits kLimits = ReadGroupLimits("/proc/self/cgroup", "/sys/fs/cgroup");
  return kLimits;
}

}  // namespace

GroupLimits ReadGroupLimits(const std::string& membership, const std::string& mount) {
  GroupLimits limits;
  Tighten(mount, limits);
  std::ifstream lines(membership);
  for (std::string number, controllers, path; std::getline(lines, number, ':') &&
                                              std::getline(lines, controllers, ':') &&
                                              std::getline(lines, path);) {
    if (!controllers.empty() && controllers != "memory" &&
        (',' + controllers + ',').find(",cpu,") == std::string::npos)
      continue;
    // A container may see its own group as the root, so that the path leads nowhere.
    std::filesystem::path group = std::filesystem::path(mount) / controllers;
    if (!controllers.empty()) Tighten(group, limits);
    for (const std::filesystem::path& step : std::filesystem::path(path).relative_path())
      Tighten(group /= step, limits);
  }
  return limits;
}

int AvailableCores() {
  cpu_set_t allowed;
  const double cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                           ? CPU_COUNT(&allowed)
                           : static_cast<double>(sysconf(_SC_NPROCESSORS_ONLN));
  return std::max(1, static_cast<int>(std::min(cores, OwnLimits().cores)));
}

std::int64_t ResidentBytes() {
  std::int64_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;  // The second field.
  return pages * sysconf(_SC_PAGESIZE);
}

std::int64_t FreeDiskBytes(const std::string& folder) {
  rlimit file_size{};
  getrlimit(RLIMIT_FSIZE, &file_size);
  std::error_code unknown;
  return static_cast<std::int64_t>(std::min<std::uintmax_t>(
      {std::filesystem::space(folder, unknown).available, file_size.rlim_cur, INT64_MAX}));
}

std::int64_t AvailableMemoryBytes() {
  const auto bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  return static_cast<std::int64_t>(std::min(bytes, OwnLimits().memory_bytes));
}

}  // namespace sumcor
