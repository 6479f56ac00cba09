// Working memory.
#pragma once

#include <memory>

#include "hashing/kernels.h"

#if defined(__linux__)
#include <sys/mman.h>
#endif
#if defined(__SANITIZE_ADDRESS__)
#include <sanitizer/asan_interface.h>
#endif

namespace leftover::hashing {

// Uninitialised words, aligned for the widest vector. They are cut from a plain allocation, which
// the next hash can get back without page faults.
class Buffer {
 public:
  explicit Buffer(size_t words) {
    const size_t bytes = words * sizeof(Word), alignment = bytes < kHugePage ? 64 : kHugePage;
    size_t space = bytes + alignment;
    storage_.reset(new std::byte[space]);
    void* start = storage_.get();
    words_ = static_cast<Word*>(std::align(alignment, bytes, start, space));
#if defined(MADV_HUGEPAGE)
    // Faulting in small pages takes about as long as the arithmetic done on them.
    if (alignment == kHugePage) madvise(words_, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
#endif
#if defined(__SANITIZE_ADDRESS__)
    ASAN_POISON_MEMORY_REGION(storage_.get(), bytes + alignment);
    ASAN_UNPOISON_MEMORY_REGION(words_, bytes);
#endif
  }

  Word* data() const { return words_; }

 private:
  static constexpr size_t kHugePage = size_t{1} << 21;

  std::unique_ptr<std::byte[]> storage_;
  Word* words_;
};

}  // namespace leftover::hashing
