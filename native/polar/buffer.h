// The decoder's large arrays.
#pragma once

#include <cstdlib>
#include <memory>

#include "pages.h"

namespace leftover::polar {

struct Free {
  void operator()(void* memory) const { std::free(memory); }
};

template <class T>
using Buffer = std::unique_ptr<T[], Free>;

// Uninitialised, so that only the rows in use take memory.
template <class T>
Buffer<T> buffer(size_t size) {
  return Buffer<T>(static_cast<T*>(allocate_pages(size * sizeof(T))));
}

}  // namespace leftover::polar
