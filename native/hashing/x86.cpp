// The three levels for x86-64.
#if defined(__x86_64__)

#include <immintrin.h>

#include "hashing/level.h"

namespace leftover::hashing {
namespace {

LEFTOVER_BEGIN_TARGET("avx2,pclmul,bmi2")

// Multiplies within pair number `at` of each vector.
template <int words, class V>
LEFTOVER_INLINE __m128i product(const V& a, const V& b, int at) {
  return _mm_clmulepi64_si128(((const __m128i*)&a)[at], ((const __m128i*)&b)[at], words);
}

template <int words, class V>
LEFTOVER_INLINE __m256i two_products(const V& a, const V& b, int at) {
  // Makes the compiler load the pairs of b. Extracting them from a register would compete with the
  // multiplication for one execution port.
  const V* in_memory = &b;
  asm("" : "+r"(in_memory));
  return _mm256_set_m128i(product<words>(a, *in_memory, at + 1), product<words>(a, *in_memory, at));
}

constexpr int kEven = 0x00, kOdd = 0x11;

LEFTOVER_INLINE Pair even_products(Pair a, Pair b) { return (Pair)product<kEven>(a, b, 0); }
LEFTOVER_INLINE Pair odd_products(Pair a, Pair b) { return (Pair)product<kOdd>(a, b, 0); }

namespace avx2 {

constexpr Costs kCosts{11, 22, 100};
using Vec = Quad;
using Multiplied = Pair;
using hashing::even_products, hashing::odd_products;

LEFTOVER_INLINE Vec even_products(const Vec& a, const Vec& b) {
  return (Vec)two_products<kEven>(a, b, 0);
}

LEFTOVER_INLINE Vec odd_products(const Vec& a, const Vec& b) {
  return (Vec)two_products<kOdd>(a, b, 0);
}

LEFTOVER_INLINE Word pack_word(const uint8_t* bits) {
  Word word = 0;
  for (int at = 0; at < 64; at += 32) {
    const __m256i signs = _mm256_slli_epi64(_mm256_loadu_si256((const __m256i*)(bits + at)), 7);
    word |= Word{static_cast<uint32_t>(_mm256_movemask_epi8(signs))} << at;
  }
  return word;
}

LEFTOVER_INLINE void unpack_word(Word word, uint8_t* bits) {
  for (Word i = 0; i < 8; i += 4) {
    const Vec sources = (Vec{0, 1, 2, 3} + i) * kLowBitOfBytes;
    const Vec spread = (Vec)_mm256_shuffle_epi8(_mm256_set1_epi64x(word), (__m256i)sources);
    const __m256i ones = _mm256_min_epu8((__m256i)(spread & kBitIOfByteI), _mm256_set1_epi8(1));
    _mm256_storeu_si256((__m256i*)(bits + 8 * i), ones);
  }
}

#include "hashing/generic/all.inc"

}  // namespace avx2

LEFTOVER_END_TARGET
LEFTOVER_BEGIN_TARGET("avx2,pclmul,bmi2,avx512f,avx512bw,avx512dq,avx512vl")

LEFTOVER_INLINE Word pack_word(const uint8_t* bits) {
  return _mm512_test_epi8_mask(_mm512_loadu_si512(bits), _mm512_set1_epi8(1));
}

LEFTOVER_INLINE void unpack_word(Word word, uint8_t* bits) {
  _mm512_storeu_si512(bits, _mm512_maskz_mov_epi8(word, _mm512_set1_epi8(1)));
}

template <int words>
LEFTOVER_INLINE Octet four_products(const Octet& a, const Octet& b) {
  const __m512i low = _mm512_castsi256_si512(two_products<words>(a, b, 0));
  return (Octet)_mm512_inserti32x8(low, two_products<words>(a, b, 2), 1);
}

namespace avx512 {

constexpr Costs kCosts{11, 20, 70};
using Vec = Octet;
using Multiplied = Pair;
using hashing::even_products, hashing::odd_products;

LEFTOVER_INLINE Vec even_products(const Vec& a, const Vec& b) { return four_products<kEven>(a, b); }
LEFTOVER_INLINE Vec odd_products(const Vec& a, const Vec& b) { return four_products<kOdd>(a, b); }

#include "hashing/generic/all.inc"

}  // namespace avx512

// scripts/cross_check.sh sets this to run the next level on a CPU without that one instruction.
#if !defined(LEFTOVER_EMULATE_VPCLMULQDQ)
LEFTOVER_END_TARGET
LEFTOVER_BEGIN_TARGET("avx2,pclmul,bmi2,avx512f,avx512bw,avx512dq,avx512vl,vpclmulqdq")
#endif

namespace avx512_clmul {

constexpr Costs kCosts{4, 9, 70};
using Vec = Octet;
using Multiplied = Octet;
using hashing::even_products, hashing::odd_products;

template <int words>
LEFTOVER_INLINE Vec products(Vec a, Vec b) {
#if defined(LEFTOVER_EMULATE_VPCLMULQDQ)
  return four_products<words>(a, b);
#else
  return (Vec)_mm512_clmulepi64_epi128((__m512i)a, (__m512i)b, words);
#endif
}

LEFTOVER_INLINE Vec even_products(Vec a, Vec b) { return products<kEven>(a, b); }
LEFTOVER_INLINE Vec odd_products(Vec a, Vec b) { return products<kOdd>(a, b); }

#include "hashing/generic/all.inc"

}  // namespace avx512_clmul

LEFTOVER_END_TARGET

}  // namespace

const Kernels kAvx2 = avx2::kKernels;
const Kernels kAvx512 = avx512::kKernels;
const Kernels kAvx512Clmul = avx512_clmul::kKernels;

}  // namespace leftover::hashing

#endif
