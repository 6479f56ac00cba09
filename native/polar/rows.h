// The decoder's loops over nodes of whole blocks. Each path has a row of ratios or of packed bits;
// an entry's partner lies `left` blocks further on, if the row is that long.
#pragma once

#include <array>
#include <cstring>

#include "polar/path_list.h"
#include "polar/transform.h"

namespace leftover::polar::rows {

constexpr std::array<uint16_t, kBlock> bit_masks(size_t first) {
  std::array<uint16_t, kBlock> masks{};
  for (size_t i = 0; i < 16; ++i) masks[first + i] = uint16_t(1 << i);
  return masks;
}

// Negates a block's ratios where `word` has ones, and passes each to step(position, ratio).
// Masks, not shifts or branches, let this become 16-bit vector code.
template <class Step>
inline void for_each_signed(const Llr* in, uint32_t word, Step step) {
  static constexpr auto kLow = bit_masks(0), kHigh = bit_masks(16);
  const uint16_t low = uint16_t(word), high = uint16_t(word >> 16);
#if !defined(__clang__)
#pragma GCC ivdep
#endif
  for (size_t i = 0; i < kBlock; ++i)
    step(i, negate_if(uint16_t((low & kLow[i]) | (high & kHigh[i])) != 0, in[i]));
}

inline void left_ratios(const Llr* __restrict in, Llr* __restrict out, size_t left, size_t right,
                        size_t paths) {
  left *= kBlock, right *= kBlock;
  for (size_t path = 0; path < paths; ++path, in += left + right, out += left) {
    for (size_t i = 0; i < right; ++i) out[i] = box_plus(in[i], in[left + i]);
    if (left > right) std::memcpy(out + right, in + right, (left - right) * sizeof(Llr));
  }
}

inline void right_ratios(const Llr* __restrict in, const Origins* origins,
                         const uint32_t* __restrict left_words, Llr* __restrict out, size_t left,
                         size_t right, size_t paths) {
  for (size_t path = 0; path < paths; ++path, left_words += left) {
    const Llr* row = in + (*origins)[path] * (left + right) * kBlock;
    for (size_t block = 0; block < right; ++block, row += kBlock, out += kBlock) {
      const Llr* partner = row + left * kBlock;
      for_each_signed(row, left_words[block],
                      [&](size_t i, Llr ratio) { out[i] = joint(ratio, partner[i]); });
    }
  }
}

inline void join_words(const uint32_t* __restrict left_words, const Origins* origins,
                       const uint32_t* __restrict right_words, uint32_t* __restrict out,
                       size_t left, size_t right, size_t paths) {
  for (size_t path = 0; path < paths; ++path, right_words += right, out += left + right) {
    const uint32_t* row = left_words + (*origins)[path] * left;
    for (size_t i = 0; i < right; ++i) out[i] = row[i] ^ right_words[i];
    for (size_t i = right; i < left; ++i) out[i] = row[i];
    for (size_t i = 0; i < right; ++i) out[left + i] = right_words[i];
  }
}

// The ratios for one block plus each path's hash.
inline void add_hashes(const Llr* __restrict in, const uint32_t* __restrict hashes,
                       Llr* __restrict out, size_t paths) {
  for (size_t path = 0; path < paths; ++path, in += kBlock, out += kBlock)
    for_each_signed(in, hashes[path], [&](size_t i, Llr ratio) { out[i] = ratio; });
}

// Adds the cost of each row's likeliest bits, and finds its least magnitude.
inline void weigh(const Llr* __restrict in, int32_t* __restrict costs, Llr* __restrict weakest,
                  size_t blocks, size_t paths) {
  for (size_t path = 0; path < paths; ++path, in += blocks * kBlock) {
    Llr least = kCertain;
    for (size_t i = 0; i < blocks * kBlock; ++i) least = std::min(least, magnitude(in[i]));
    weakest[path] = least;
    if (log_tail(least) == 0) continue;
    int32_t cost = 0;
    for (size_t i = 0; i < blocks * kBlock; ++i) cost += log_tail(magnitude(in[i]));
    costs[path] += cost;
  }
}

inline void signs(const Llr* __restrict in, uint8_t* __restrict out, size_t blocks) {
  for (size_t i = 0; i < blocks * kBlock; ++i) out[i] = in[i] < 0;
}

// One byte a bit to one word a block.
inline void pack(const uint8_t* __restrict bits, uint32_t* __restrict words, size_t blocks) {
  static_assert(std::endian::native == std::endian::little);
  for (size_t block = 0; block < blocks; ++block, bits += kBlock) {
    uint32_t word = 0;
    for (size_t i = 0; i < kBlock; i += 8) {
      uint64_t eight;
      std::memcpy(&eight, bits + i, 8);
      word |= uint32_t(eight * 0x0102040810204080 >> 56) << i;
    }
    words[block] = word;
  }
}

inline void likeliest_words(const Llr* in, uint32_t* words, size_t blocks) {
  constexpr size_t kBatch = 64;
  uint8_t bits[kBatch * kBlock];
  for (size_t start = 0; start < blocks; start += kBatch) {
    const size_t count = std::min(kBatch, blocks - start);
    signs(in + start * kBlock, bits, count);
    pack(bits, words + start, count);
  }
}

// Takes the blocks of a finished node into each path's hash. `columns` is spare room of the same
// size as `words`, where the paths lie side by side.
inline void absorb_words(const uint32_t* __restrict words, uint32_t* __restrict columns,
                         uint32_t* __restrict hashes, size_t blocks, size_t paths) {
  constexpr size_t kBatch = 64;
  for (size_t first = 0; first < paths; first += kBatch) {
    const size_t count = std::min(kBatch, paths - first);
    for (size_t path = 0; path < count; ++path)
      for (size_t i = 0; i < blocks; ++i)
        columns[i * count + path] = words[(first + path) * blocks + i];
    transform_blocks(columns, blocks, count);
    for (size_t i = 0; i < blocks; ++i)
      for (size_t path = 0; path < count; ++path)
        hashes[first + path] = absorb(hashes[first + path], columns[i * count + path]);
  }
}

// Writes each row's number of ones, above its index.
inline void count_ones(const uint32_t* __restrict words, uint64_t* __restrict out, size_t blocks,
                       size_t paths) {
  for (size_t path = 0; path < paths; ++path, words += blocks) {
    uint64_t ones = 0;
    for (size_t i = 0; i < blocks; ++i) ones += std::popcount(words[i]);
    out[path] = ones << 32 | path;
  }
}

}  // namespace leftover::polar::rows
