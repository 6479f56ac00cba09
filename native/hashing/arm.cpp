// The level for AArch64 with PMULL.
#if defined(__aarch64__)

#include <arm_neon.h>

#include "hashing/level.h"

#if defined(__clang__)
LEFTOVER_BEGIN_TARGET("crypto")
#else
LEFTOVER_BEGIN_TARGET("+crypto")
#endif

namespace leftover::hashing {
namespace {

constexpr Costs kCosts{10, 30, 130};
using Vec = Pair;
using Multiplied = Pair;

LEFTOVER_INLINE Pair even_products(Pair a, Pair b) { return (Pair)vmull_p64(a[0], b[0]); }

LEFTOVER_INLINE Pair odd_products(Pair a, Pair b) {
  return (Pair)vmull_high_p64((poly64x2_t)a, (poly64x2_t)b);
}

LEFTOVER_INLINE Word pack_word(const uint8_t* bits) {
  const auto places = (uint8x16_t)Pair{kBitIOfByteI, kBitIOfByteI};
  uint8x16_t placed[4];
  for (int i = 0; i < 4; ++i) placed[i] = vmulq_u8(vld1q_u8(bits + 16 * i), places);
  const auto nibbles = vpaddq_u8(vpaddq_u8(placed[0], placed[1]), vpaddq_u8(placed[2], placed[3]));
  return ((Pair)vpaddq_u8(nibbles, nibbles))[0];
}

LEFTOVER_INLINE void unpack_word(Word word, uint8_t* bits) {
  const auto places = (uint8x16_t)Pair{kBitIOfByteI, kBitIOfByteI};
  for (Word i = 0; i < 8; i += 2) {
    const auto sources = (uint8x16_t)Pair{i * kLowBitOfBytes, (i + 1) * kLowBitOfBytes};
    const auto spread = vqtbl1q_u8((uint8x16_t)Pair{word, 0}, sources);
    vst1q_u8(bits + 8 * i, vshrq_n_u8(vtstq_u8(spread, places), 7));
  }
}

#include "hashing/generic/all.inc"

}  // namespace

const Kernels kNeon = kKernels;

}  // namespace leftover::hashing

LEFTOVER_END_TARGET

#endif
