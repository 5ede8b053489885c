// Cache-aligned memory. Large blocks come straight from the kernel as huge pages, which
// saves most page faults and TLB misses, and go back to it when freed.
#ifndef SUMCOR_CORE_BASE_BUFFER_H_
#define SUMCOR_CORE_BASE_BUFFER_H_

#include <cstddef>
#include <cstdint>
#include <memory>

#include "sumcor/view.h"

namespace sumcor {

// kAnything is for memory that is about to be overwritten whole.
enum class Contents { kZeros, kAnything };

// Throws std::bad_alloc.
std::shared_ptr<void> Allocate(std::size_t count, std::size_t element_size,
                               Contents contents = Contents::kZeros);

// A file with no name, in $TMPDIR or /var/tmp, or else in memory. The caller closes it.
int OpenTemporaryFile();
// Zeros that are that file's from `offset` on, which starts a page. Throws std::bad_alloc.
std::shared_ptr<void> AllocateInFile(int descriptor, std::size_t offset, std::size_t bytes);

// What a block of this size takes of the memory, once it is all written.
std::size_t TakenBytes(std::size_t bytes);

// Starts loading a line into the second-level cache. That can wait for several times as many lines
// at once as the first, which doubles the speed of whatever visits the main memory out of order.
inline void Fetch(const void* line) {
  __builtin_prefetch(line, 0, 2);
  asm volatile("");  // GCC drops the calls of any function that does nothing but prefetch.
}

// Starts loading what a scan will reach a few memory latencies after `now`.
inline void FetchAhead(const void* now) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): it may lie beyond the array
  Fetch(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(now) + 4096));
}

// Starts loading `count` values, `ahead` values after `now`.
inline void PrefetchRun(const double* now, std::int64_t ahead, std::int64_t count) {
  const std::uintptr_t start = reinterpret_cast<std::uintptr_t>(now) + ahead * sizeof(double);
  // NOLINTNEXTLINE(performance-no-int-to-ptr): it may lie beyond the array
  const auto* const first = reinterpret_cast<const double*>(start);
  for (std::int64_t at = 0; at < count; at += 8) Fetch(first + at);
}

// From now on, a large allocation that would take the process beyond so many bytes throws
// OverMemoryLimit, on any thread that works under an InterruptionScope.
void LimitAllocations(std::int64_t bytes);
// For a replacement of operator new: malloc, under that limit.
void* LimitedMalloc(std::size_t bytes);

// While one of these exists anywhere in the process, freed large blocks are kept for the next
// allocation: new pages can cost more than all the arithmetic of a short fit. At most 256 MiB are
// kept, and they give way to a block that they cannot hold. malloc does as well only with
// tunables that a library cannot set, and mimalloc takes more time and memory.
class BufferRecycling {
 public:
  BufferRecycling();
  ~BufferRecycling();
  BufferRecycling(const BufferRecycling&) = delete;
  BufferRecycling& operator=(const BufferRecycling&) = delete;
};

// A fixed-size array of a trivial type.
template <typename T>
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(std::size_t size, Contents contents = Contents::kZeros)
      : memory_(Allocate(size, sizeof(T), contents)), size_(size) {}
  Buffer(Buffer&&) noexcept = default;
  Buffer& operator=(Buffer&&) noexcept = default;

  T* data() const { return static_cast<T*>(memory_.get()); }
  std::size_t size() const { return size_; }
  T* begin() const { return data(); }
  T* end() const { return data() + size_; }
  T& operator[](std::size_t i) const { return data()[i]; }

  // Shares the memory, which must not change afterwards.
  Array<T> Share() const { return Share(size_); }
  Array<T> Share(std::size_t first_count) const { return {data(), first_count, memory_}; }

 private:
  std::shared_ptr<void> memory_;
  std::size_t size_ = 0;
};

}  // namespace sumcor

#endif  // SUMCOR_CORE_BASE_BUFFER_H_
