// The vector operations for the shared kernel, and the choice between instruction sets.
#include "ldpc/sweep.h"

#include <array>
#include <cstring>

#include "ldpc/check_rule.h"
#include "simd.h"

#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace leftover::ldpc {
namespace {

const int16_t* rotated(const Lanes<int16_t>* doubled, uint32_t lanes) {
  return reinterpret_cast<const int16_t*>(doubled) + lanes;
}

namespace portable {
#define TARGET
constexpr uint32_t kWidth = 8;
using Signed = int16_t __attribute__((vector_size(16)));
using Unsigned = uint16_t __attribute__((vector_size(16)));
using Bytes = int8_t __attribute__((vector_size(8)));

inline Unsigned select_equal(Unsigned a, Unsigned b, Unsigned equal, Unsigned unequal) {
  return unequal ^ ((equal ^ unequal) & Unsigned(a == b));
}
inline Unsigned smaller(Unsigned a, Unsigned b) { return b ^ ((a ^ b) & Unsigned(a < b)); }
inline Unsigned larger(Unsigned a, Unsigned b) { return a ^ b ^ smaller(a, b); }
inline Signed with_sign(Signed a, Signed sign) { return (a ^ (sign >> 15)) - (sign >> 15); }
inline Unsigned magnitude(Signed a) { return Unsigned(with_sign(a, a)); }
inline Unsigned add_saturating(Unsigned a, Unsigned b) { return (a + b) | Unsigned(a + b < a); }
inline Unsigned high_product(Unsigned a, Unsigned b) {
  Unsigned product = {};
  for (uint32_t lane = 0; lane < kWidth; ++lane) product[lane] = uint32_t{a[lane]} * b[lane] >> 16;
  return product;
}
inline Signed load_bytes(const int8_t* from) {
  Bytes bytes;
  std::memcpy(&bytes, from, sizeof bytes);
  return __builtin_convertvector(bytes, Signed);
}
inline void store_bytes(int8_t* to, Signed value) {
  const Bytes bytes = __builtin_convertvector(value, Bytes);
  std::memcpy(to, &bytes, sizeof bytes);
}
inline Signed load_rotated(const Lanes<int16_t>&, const Lanes<int16_t>* doubled, uint32_t shift,
                           uint32_t first) {
  Signed value;
  std::memcpy(&value, rotated(doubled, shift + first), sizeof value);
  return value;
}
inline void look_up(const uint32_t* table, Unsigned index, Unsigned& low, Unsigned& high) {
  low = high = Unsigned{};
  for (uint32_t lane = 0; lane < kWidth; ++lane) {
    low[lane] = table[index[lane]] & 0xffff;
    high[lane] = table[index[lane]] >> 16;
  }
}
struct DoubtTable {
  explicit DoubtTable(const CheckRule& rule) : doubt(rule.doubt) {}
  Unsigned operator()(Unsigned i) const {
    return Unsigned{doubt[i[0]], doubt[i[1]], doubt[i[2]], doubt[i[3]],
                    doubt[i[4]], doubt[i[5]], doubt[i[6]], doubt[i[7]]};
  }
  const uint16_t* doubt;
};
#include "ldpc/sweep_kernel.h"
#undef TARGET
}  // namespace portable

#if defined(__x86_64__)
namespace avx512 {
#define TARGET __attribute__((target("avx512f,avx512bw")))
constexpr uint32_t kWidth = 32;
using Signed = int16_t __attribute__((vector_size(64)));
using Unsigned = uint16_t __attribute__((vector_size(64)));
using Pairs = uint32_t __attribute__((vector_size(64)));
using Bytes = int8_t __attribute__((vector_size(32)));
using Raw = __m512i;

TARGET inline Unsigned select_equal(Unsigned a, Unsigned b, Unsigned equal, Unsigned unequal) {
  const __mmask32 same = _mm512_cmpeq_epi16_mask(Raw(a), Raw(b));
  return Unsigned(_mm512_mask_mov_epi16(Raw(unequal), same, Raw(equal)));
}
TARGET inline Unsigned smaller(Unsigned a, Unsigned b) {
  return Unsigned(_mm512_min_epu16(Raw(a), Raw(b)));
}
TARGET inline Unsigned larger(Unsigned a, Unsigned b) {
  return Unsigned(_mm512_max_epu16(Raw(a), Raw(b)));
}
TARGET inline Signed with_sign(Signed a, Signed sign) {
  return Signed(_mm512_mask_sub_epi16(Raw(a), _mm512_movepi16_mask(Raw(sign)), Raw{}, Raw(a)));
}
TARGET inline Unsigned magnitude(Signed a) { return Unsigned(_mm512_abs_epi16(Raw(a))); }
TARGET inline Unsigned add_saturating(Unsigned a, Unsigned b) {
  return Unsigned(_mm512_adds_epu16(Raw(a), Raw(b)));
}
TARGET inline Unsigned high_product(Unsigned a, Unsigned b) {
  return Unsigned(_mm512_mulhi_epu16(Raw(a), Raw(b)));
}
TARGET inline Signed load_bytes(const int8_t* from) {
  return Signed(_mm512_cvtepi8_epi16(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(from))));
}
TARGET inline void store_bytes(int8_t* to, Signed value) {
  const Bytes bytes = __builtin_convertvector(value, Bytes);
  std::memcpy(to, &bytes, sizeof bytes);
}
TARGET inline Signed load_rotated(const Lanes<int16_t>& column, const Lanes<int16_t>*,
                                  uint32_t shift, uint32_t) {
  static constexpr auto kOrders = [] {
    std::array<Lanes<int16_t>, kLanes> orders{};
    for (uint32_t by = 0; by < kLanes; ++by)
      for (uint32_t lane = 0; lane < kLanes; ++lane) orders[by].lane[lane] = (lane + by) % kLanes;
    return orders;
  }();
  return Signed(
      _mm512_permutexvar_epi16(_mm512_load_si512(&kOrders[shift]), _mm512_load_si512(&column)));
}
TARGET inline Pairs gather(const uint32_t* table, Pairs index) {
  return Pairs(_mm512_mask_i32gather_epi32(Raw{}, 0xffff, Raw(index), table, 4));
}
TARGET inline void look_up(const uint32_t* table, Unsigned index, Unsigned& low, Unsigned& high) {
  const Pairs even = gather(table, Pairs(index) & 0xffff), odd = gather(table, Pairs(index) >> 16);
  low = Unsigned((even & 0xffff) | odd << 16);
  high = Unsigned(even >> 16 | (odd & 0xffff0000));
}
struct DoubtTable {
  TARGET explicit DoubtTable(const CheckRule& rule)
      : low(_mm512_loadu_si512(rule.doubt)), high(_mm512_loadu_si512(rule.doubt + 32)) {}
  TARGET Unsigned operator()(Unsigned level) const {
    return Unsigned(_mm512_permutex2var_epi16(low, Raw(level), high));
  }
  Raw low, high;
};
#include "ldpc/sweep_kernel.h"
#undef TARGET
}  // namespace avx512
#endif

}  // namespace

Progress sweep(Workspace& work) {
#if defined(__x86_64__)
  const Simd level = simd();
  if (level == Simd::avx512 || level == Simd::avx512_clmul) return avx512::sweep(work);
  if (level == Simd::avx2) return sweep_avx2(work);
#endif
  return portable::sweep(work);
}

}  // namespace leftover::ldpc
