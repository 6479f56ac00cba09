// The level for any CPU.
#include "hashing/level.h"

namespace leftover::hashing {
namespace {

constexpr Costs kCosts{400, 450, 200};
using Vec = Pair;
using Multiplied = Pair;

Pair even_products(Pair a, Pair b) { return carryless_product(a[0], b[0]); }
Pair odd_products(Pair a, Pair b) { return carryless_product(a[1], b[1]); }

LEFTOVER_INLINE Word pack_word(const uint8_t* bits) {
  Word word = 0;
  for (int at = 0; at < 64; at += 8) {
    Word bytes;
    std::memcpy(&bytes, bits + at, 8);
    word |= bytes * 0x0102040810204080 >> 56 << at;
  }
  return word;
}

LEFTOVER_INLINE void unpack_word(Word word, uint8_t* bits) {
  for (int at = 0; at < 64; at += 8) {
    const Word spread = (word >> at & 0xff) * kLowBitOfBytes & kBitIOfByteI;
    const Word bytes = (spread + 0x7f * kLowBitOfBytes) >> 7 & kLowBitOfBytes;
    std::memcpy(bits + at, &bytes, 8);
  }
}

#include "hashing/generic/all.inc"

}  // namespace

const Kernels kPortable = kKernels;

}  // namespace leftover::hashing
