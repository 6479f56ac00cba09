// The linear map from a string to all its syndrome bits: a polar transform whose last five steps,
// which act inside blocks of 32 bits, are preceded by adding a hash of all earlier blocks.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>

namespace leftover::polar {

constexpr size_t kMaxLength = size_t{1} << 17;
constexpr int kBlockLevel = 5;
constexpr size_t kBlock = size_t{1} << kBlockLevel;

inline size_t blocks_in(size_t length) { return (length + kBlock - 1) / kBlock; }

// A node of `blocks` > 1 blocks has a left child of this many, and a right child of the rest.
inline size_t left_blocks(size_t blocks) { return std::bit_ceil(blocks) / 2; }

// Where a block keeps its i-th bit: the index is reversed, so that partners are neighbours.
inline size_t slot(size_t i) {
  return (i & 1) << 4 | (i & 2) << 2 | (i & 4) | (i & 8) >> 2 | (i & 16) >> 4;
}

// The hash after one more block. It is linear over GF(2).
inline uint32_t absorb(uint32_t hash, uint32_t block) {
  hash = (hash << 7 | hash >> 25) ^ block;
  for (int round = 0; round < 2; ++round) {
    hash ^= hash << 13;
    hash ^= hash >> 17;
    hash ^= hash << 5;
  }
  return hash;
}

// Applies, in place, the steps of the polar transform that act between blocks, to `strings`
// strings whose words lie side by side.
inline void transform_blocks(uint32_t* words, size_t blocks, size_t strings) {
  const size_t end = blocks * strings;
  for (size_t step = strings; step < end; step *= 2)
    for (size_t start = step; start < end; start += 2 * step)
      for (size_t i = start, stop = std::min(start + step, end); i < stop; ++i)
        words[i - step] ^= words[i];
}

// Both arrays hold `length` bytes of 0 and 1.
void transform(const uint8_t* bits, size_t length, uint8_t* out);

}  // namespace leftover::polar
