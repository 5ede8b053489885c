// What this process may use. The limits of a container, of Slurm or of systemd count, unlike in
// hardware_concurrency().
#ifndef SUMCOR_CORE_BASE_RESOURCES_H_
#define SUMCOR_CORE_BASE_RESOURCES_H_

#include <cmath>
#include <cstdint>
#include <string>

namespace sumcor {

struct GroupLimits {
  double cores = INFINITY;
  double memory_bytes = INFINITY;
};

// The tightest limits on the control groups that `membership` lists, as /proc/self/cgroup does, and
// on those above them. `mount` is where the groups' files are.
GroupLimits ReadGroupLimits(const std::string& membership, const std::string& mount);

int AvailableCores();
std::int64_t AvailableMemoryBytes();
std::int64_t ResidentBytes();
// What one more file in that folder could take.
std::int64_t FreeDiskBytes(const std::string& folder);

}  // namespace sumcor

#endif  // SUMCOR_CORE_BASE_RESOURCES_H_
