// What the files that define a SIMD level share.
#pragma once

// generic/ is included where the compiler may use more instructions than every CPU has. The
// standard headers that it needs come first, so that their code is never compiled that way.
#include <algorithm>
#include <cstring>
#include <utility>

#include "hashing/field.h"
#include "hashing/kernels.h"

#define LEFTOVER_PRAGMA(text) _Pragma(#text)
#define LEFTOVER_NOINLINE __attribute__((noinline))

#if defined(__SANITIZE_ADDRESS__)  // instrumenting every inlined copy would take minutes
#define LEFTOVER_INLINE inline
#define LEFTOVER_UNROLL(count)
#else
#define LEFTOVER_INLINE inline __attribute__((always_inline))
#define LEFTOVER_UNROLL(count) LEFTOVER_PRAGMA(GCC unroll count)
#endif

#if defined(__clang__)
#define LEFTOVER_BEGIN_TARGET(features) \
  LEFTOVER_PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define LEFTOVER_END_TARGET LEFTOVER_PRAGMA(clang attribute pop)
#else
#define LEFTOVER_BEGIN_TARGET(features) \
  LEFTOVER_PRAGMA(GCC push_options) LEFTOVER_PRAGMA(GCC target(features))
#define LEFTOVER_END_TARGET LEFTOVER_PRAGMA(GCC pop_options)
#endif

namespace leftover::hashing {

typedef Word Pair __attribute__((vector_size(16)));
typedef Word Quad __attribute__((vector_size(32)));
typedef Word Octet __attribute__((vector_size(64)));

inline constexpr Word kLowBitOfBytes = 0x0101010101010101;
inline constexpr Word kBitIOfByteI = 0x8040201008040201;

// The carry-less product, from integer products. Only every fourth bit of a factor takes part in
// each, so that the carries fall into the gaps. Sixteen terms would overflow a gap, which is why
// the lowest four bits of `a` go apart.
inline Pair carryless_product(Word a, Word b) {
  using Wide = unsigned __int128;
  constexpr Word kComb = 0x1111111111111111;
  Wide product = 0;
  for (int k = 0; k < 4; ++k) {
    Wide sum = 0;
    for (int i = 0; i < 4; ++i)
      sum ^= Wide{a & ~Word{15} & kComb << i} * (b & kComb << ((k - i) & 3));
    product ^= sum & (Wide{kComb} << 64 | kComb) << k;
    product ^= Wide{a & 15} * (b & kComb << k);
  }
  return Pair{static_cast<Word>(product), static_cast<Word>(product >> 64)};
}

}  // namespace leftover::hashing
