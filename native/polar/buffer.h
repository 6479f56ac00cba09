// The decoder's large arrays.
#pragma once

#include <cstdlib>
#include <memory>
#include <new>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace leftover::polar {

struct Free {
  void operator()(void* memory) const { std::free(memory); }
};

template <class T>
using Buffer = std::unique_ptr<T[], Free>;

// Aligned for vectors, and uninitialised so that only the rows in use take memory. Huge pages
// spare a long list most of its page faults.
template <class T>
Buffer<T> buffer(size_t size) {
  constexpr size_t kHugePage = size_t{1} << 21;
  const size_t alignment = size * sizeof(T) >= kHugePage ? kHugePage : 64;
  const size_t bytes = (size * sizeof(T) + alignment - 1) / alignment * alignment;
  void* memory = std::aligned_alloc(alignment, bytes);
  if (memory == nullptr) throw std::bad_alloc();
#if defined(MADV_HUGEPAGE)
  if (alignment == kHugePage) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return Buffer<T>(static_cast<T*>(memory));
}

}  // namespace leftover::polar
