// In a server, operator new keeps to --memory-limit. ASan needs its own.
#include <cstdlib>
#include <new>

#include "core/base/buffer.h"

#ifndef __SANITIZE_ADDRESS__
void* operator new(std::size_t bytes) {
  void* const memory = sumcor::LimitedMalloc(bytes > 0 ? bytes : 1);
  return memory != nullptr ? memory : throw std::bad_alloc();
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t /*bytes*/) noexcept { std::free(memory); }
#endif
