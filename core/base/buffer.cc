#include "core/base/buffer.h"

#include <fcntl.h>
#include <malloc.h>
#include <pthread.h>
#include <sys/mman.h>

#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <new>

#include "core/base/interruption.h"
#include "core/base/status.h"

namespace sumcor {
namespace {

constexpr std::size_t kHugePage = 2 << 20;
constexpr std::align_val_t kCacheLine{64};
#ifdef __SANITIZE_ADDRESS__
constexpr std::size_t kSmallestMapping = SIZE_MAX;  // ASan watches only the heap.
#else
constexpr std::size_t kSmallestMapping = kHugePage / 2;
#endif

std::atomic<std::int64_t> mapped_bytes = 0;
std::atomic<std::int64_t> most_bytes = 0;

void Unmap(void* start, std::size_t bytes) {
  munmap(start, bytes);
  mapped_bytes -= static_cast<std::int64_t>(bytes);
}

// Runs of whole huge pages that are mapped, but in no use.
class Spares {
 public:
  static Spares& Get() {
    static auto* const kSpares = new Spares;
    return *kSpares;
  }

  // Null if no run is long enough. As much is then given back as the caller is about to map.
  char* Take(std::size_t bytes) {
    const std::lock_guard lock(mutex_);
    const auto found = runs_.lower_bound(bytes);
    if (found == runs_.end()) {
      Release(bytes);
      return nullptr;
    }
    const auto [size, start] = *found;
    runs_.erase(found);
    if (size > bytes) runs_.emplace(size - bytes, start + bytes);
    bytes_ -= bytes;
    return start;
  }

  void Give(char* start, std::size_t bytes) {
    constexpr std::size_t kMaxBytes = 256 << 20;
    if (const std::lock_guard lock(mutex_); users_ > 0 && bytes_ + bytes <= kMaxBytes) {
      runs_.emplace(bytes, start);
      bytes_ += bytes;
      return;
    }
    Unmap(start, bytes);
  }

  void AddUsers(int count) {
    const std::lock_guard lock(mutex_);
    users_ += count;
    if (users_ == 0) Release(bytes_);
  }

 private:
  // A child of fork must not inherit the lock from a thread that it does not have.
  Spares() {
    const auto unlock = [] { Get().mutex_.unlock(); };
    pthread_atfork([] { Get().mutex_.lock(); }, unlock, unlock);
  }

  void Release(std::size_t bytes) {
    for (std::size_t released = 0; released < bytes && !runs_.empty(); runs_.erase(runs_.begin())) {
      const auto [size, start] = *runs_.begin();
      Unmap(start, size);
      released += size;
      bytes_ -= size;
    }
  }

  std::mutex mutex_;
  std::multimap<std::size_t, char*> runs_;  // By their length.
  std::size_t bytes_ = 0;
  int users_ = 0;
};

// Made before any thread exists, so that a fork cannot meet it half made.
[[maybe_unused]] const Spares& early_spares = Spares::Get();

// Small blocks are counted too, as part of the heap. The caller allocates while it has the result.
std::unique_lock<std::mutex> Admit(std::size_t bytes) {
  static std::mutex mutex;
  if (bytes < kHugePage / 2 || most_bytes == 0 || InterruptionScope::Current() == nullptr)
    return {};
  std::unique_lock lock(mutex);
  const struct mallinfo2 heap = mallinfo2();
  const auto fits = [&] {
    return std::cmp_less_equal(heap.uordblks + heap.hblkhd + mapped_bytes + bytes,
                               most_bytes.load());
  };
  if (!fits()) Spares::Get().Take(SIZE_MAX);
  if (!fits()) throw OverMemoryLimit();
  return lock;
}

std::size_t WholeHugePages(std::size_t bytes) {
  return (bytes + kHugePage - 1) / kHugePage * kHugePage;
}

// Pages that nothing touches cost nothing.
char* MapHugePages(std::size_t bytes, std::size_t used) {
  const std::unique_lock admitted = Admit(bytes);
  void* base =
      mmap(nullptr, bytes + kHugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (base == MAP_FAILED) throw std::bad_alloc();
  mapped_bytes += static_cast<std::int64_t>(bytes);
  const std::size_t before = -reinterpret_cast<std::uintptr_t>(base) % kHugePage;
  char* start = static_cast<char*>(base) + before;
  if (before > 0) munmap(base, before);
  munmap(start + bytes, kHugePage - before);
  madvise(start, bytes, MADV_HUGEPAGE);
  if (TakenBytes(used) < bytes) madvise(start + bytes - kHugePage, kHugePage, MADV_NOHUGEPAGE);
  return start;
}

}  // namespace

// A last huge page that is mostly waste would add up, where a shard has many small matrices.
int OpenTemporaryFile() {
  const char* const folder = secure_getenv("TMPDIR");
  const int descriptor =
      open(folder != nullptr ? folder : "/var/tmp", O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
  return descriptor >= 0 ? descriptor : memfd_create("sumcor", MFD_CLOEXEC);
}

std::shared_ptr<void> AllocateInFile(int descriptor, std::size_t offset, std::size_t bytes) {
  // A full disk would otherwise show only as SIGBUS.
  void* const data =
      posix_fallocate(descriptor, static_cast<off_t>(offset), static_cast<off_t>(bytes)) != 0
          ? MAP_FAILED
          : mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor,
                 static_cast<off_t>(offset));
  if (data == MAP_FAILED) throw std::bad_alloc();
  return {data, [bytes](void* start) { munmap(start, bytes); }};
}

std::size_t TakenBytes(std::size_t bytes) {
  return WholeHugePages(bytes) - bytes > bytes / 4 ? bytes : WholeHugePages(bytes);
}

void LimitAllocations(std::int64_t bytes) { most_bytes = bytes; }

void* LimitedMalloc(std::size_t bytes) {
  const std::unique_lock admitted = Admit(bytes);
  return std::malloc(bytes);
}

BufferRecycling::BufferRecycling() { Spares::Get().AddUsers(1); }
BufferRecycling::~BufferRecycling() { Spares::Get().AddUsers(-1); }

std::shared_ptr<void> Allocate(std::size_t count, std::size_t element_size, Contents contents) {
  if (count > (SIZE_MAX / 2) / element_size) throw std::bad_alloc();
  const std::size_t bytes = count * element_size;
  const auto filled = [&](void* memory) {
    return contents == Contents::kZeros ? std::memset(memory, 0, bytes) : memory;
  };
  if (bytes < kSmallestMapping) {
    void* memory = filled(::operator new(bytes, kCacheLine));
    return {memory, [](void* block) { ::operator delete(block, kCacheLine); }};
  }
  const std::size_t whole = WholeHugePages(bytes);
  void* spare = Spares::Get().Take(whole);
  return {spare != nullptr ? filled(spare) : MapHugePages(whole, bytes),
          [whole](void* block) { Spares::Get().Give(static_cast<char*>(block), whole); }};
}

}  // namespace sumcor
