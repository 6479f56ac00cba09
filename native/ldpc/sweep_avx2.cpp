// sweep_kernel.h for AVX2, with all 32 lanes in one pass so that tables are looked up on bytes.
#if defined(__x86_64__)
#include <immintrin.h>

#include <array>

#include "ldpc/check_rule.h"
#include "ldpc/sweep.h"

#define TARGET __attribute__((target("avx2"), always_inline)) inline

namespace leftover::ldpc {
namespace {

using Words = int16_t __attribute__((vector_size(32)));
using Raw = __m256i;

// Two vectors hold quarters 0 and 2 of the lanes, and quarters 1 and 3. Packed, they are in order.
TARGET Raw load_quarters(const int16_t* lanes, uint32_t low) {
  const auto* quarters = reinterpret_cast<const __m128i*>(lanes);
  return _mm256_loadu2_m128i(quarters + ((low + 2) & 3), quarters + (low & 3));
}

TARGET void store_quarters(int16_t* lanes, uint32_t low, Raw value) {
  auto* quarters = reinterpret_cast<__m128i*>(lanes);
  _mm256_storeu2_m128i(quarters + low + 2, quarters + low, value);
}

// For each rotation within a quarter: which bytes come from the next quarter, and their order.
constexpr auto kRotations = [] {
  std::array<std::array<Lanes<int8_t>, 2>, 8> masks{};
  for (int by = 0; by < 8; ++by)
    for (int byte = 0; byte < 32; ++byte) {
      masks[by][0].lane[byte] = static_cast<int8_t>(byte % 16 < 2 * by ? -1 : 0);
      masks[by][1].lane[byte] = static_cast<int8_t>((byte + 2 * by) % 16);
    }
  return masks;
}();

TARGET Raw load(const void* from) { return _mm256_load_si256(static_cast<const Raw*>(from)); }

TARGET void load_rotated(const int16_t* lanes, uint32_t shift, Raw (&out)[2]) {
  const Raw first = load_quarters(lanes, shift / 8), second = load_quarters(lanes, shift / 8 + 1);
  const Raw third = _mm256_permute4x64_epi64(first, 0x4e);
  const Raw from_next = load(&kRotations[shift % 8][0]), order = load(&kRotations[shift % 8][1]);
  out[0] = _mm256_shuffle_epi8(_mm256_blendv_epi8(first, second, from_next), order);
  out[1] = _mm256_shuffle_epi8(_mm256_blendv_epi8(second, third, from_next), order);
}

// The doubts' low and high bytes, 16 levels to a table. Each table is XORed with the one before,
// since a shuffle gives zero only for the levels below its own.
struct DoubtTables {
  Lanes<uint8_t> low[4], high[2];

  explicit DoubtTables(const CheckRule& rule) {
    for (int table = 0; table < 4; ++table)
      for (int i = 0; i < 32; ++i) {
        const int level = 16 * table + i % 16;
        const int change = rule.doubt[level] ^ (table ? rule.doubt[level - 16] : 0);
        low[table].lane[i] = static_cast<uint8_t>(change);
        if (table < 2) high[table].lane[i] = static_cast<uint8_t>(change >> 8);
      }
  }

  TARGET void look_up(Raw inputs, Raw (&doubts)[2]) const {
    const Raw size = _mm256_min_epu8(_mm256_abs_epi8(inputs), _mm256_set1_epi8(127));
    const Raw step = _mm256_set1_epi8(16);
    Raw level = _mm256_srli_epi16(size, 1) & _mm256_set1_epi8(63);
    Raw lows = _mm256_shuffle_epi8(load(low), level);
    Raw highs = _mm256_shuffle_epi8(load(high), level);
    for (int table = 1; table < 4; ++table) {
      level = _mm256_sub_epi8(level, step);
      lows ^= _mm256_shuffle_epi8(load(low + table), level);
      if (table == 1) highs ^= _mm256_shuffle_epi8(load(high + 1), level);
      if (table == 2) highs &= _mm256_cmpgt_epi8(Raw{}, level);
    }
    doubts[0] = _mm256_unpacklo_epi8(lows, highs);
    doubts[1] = _mm256_unpackhi_epi8(lows, highs);
  }
};

TARGET void look_up_reply(const CheckRule& rule, Raw total, Raw& reply, Raw& slope) {
  const Raw bin = Raw(Words(_mm256_srli_epi16(total, kBinBits)) + kFirstBin);
  const Raw index = _mm256_min_epu16(total, bin);
  const int* entries = reinterpret_cast<const int*>(rule.reply);
  const Raw even = _mm256_i32gather_epi32(entries, index & _mm256_set1_epi32(0xffff), 4);
  const Raw odd = _mm256_i32gather_epi32(entries, _mm256_srli_epi32(index, 16), 4);
  reply = _mm256_blend_epi16(even, _mm256_slli_epi32(odd, 16), 0xaa);
  slope = _mm256_blend_epi16(_mm256_srli_epi32(even, 16), odd, 0xaa);
}

TARGET uint32_t sum_lanes(Raw words) {
  using Sums = uint32_t __attribute__((vector_size(32)));
  const Sums sums = Sums(_mm256_madd_epi16(words, _mm256_set1_epi16(1)));
  uint32_t sum = 0;
  for (int i = 0; i < 8; ++i) sum += sums[i];
  return sum;
}

TARGET void update_layer(Workspace& work, const CheckRule& rule, const DoubtTables& tables,
                         size_t layer, size_t first_edge, Progress& progress) {
  const size_t degree = work.degrees[layer];
  const Edge *edges = &work.edges[first_edge], *coming = work.look_ahead(layer, first_edge);
  Raw* messages = reinterpret_cast<Raw*>(work.messages.data() + first_edge);
  Lanes<int16_t>* beliefs = work.beliefs.data();
  Raw* scratch = reinterpret_cast<Raw*>(work.scratch.data());

  Raw target[2], muted[2], total[2], most[2] = {};
  for (int h = 0; h < 2; ++h) {
    target[h] = load_quarters(work.targets[layer].lane, h);
    total[h] = muted[h] = Raw(-(Words(target[h]) & 1));
  }
  Raw input_signs = _mm256_packs_epi16(target[0], target[1]), belief_signs = input_signs;
  for (size_t i = 0; i < degree; ++i) {
    const Edge edge = edges[i];
    __builtin_prefetch(messages + i + kLookAhead);
    Raw input[2], doubt[2];
    load_rotated(beliefs[edge.column].lane, edge.shift, input);
    belief_signs ^= _mm256_packs_epi16(input[0], input[1]);
    const Raw message = messages[i], negative = _mm256_cmpgt_epi8(Raw{}, message);
    input[0] = _mm256_sub_epi16(input[0], _mm256_unpacklo_epi8(message, negative));
    input[1] = _mm256_sub_epi16(input[1], _mm256_unpackhi_epi8(message, negative));
    const Raw packed = _mm256_packs_epi16(input[0], input[1]);
    input_signs ^= packed;
    tables.look_up(packed, doubt);
    for (int h = 0; h < 2; ++h) {
      scratch[4 * i + h] = input[h];
      scratch[4 * i + 2 + h] = doubt[h];
      total[h] = _mm256_adds_epu16(total[h], doubt[h]);
      most[h] = _mm256_max_epu16(most[h], doubt[h]);
    }
  }

  Raw weakest[2], slope[2], strongest[2], unused;
  for (int h = 0; h < 2; ++h) {
    look_up_reply(rule, total[h], weakest[h], slope[h]);
    look_up_reply(rule, _mm256_sub_epi16(total[h], most[h]), strongest[h], unused);
  }
  const Raw failing = belief_signs & ~_mm256_packs_epi16(muted[0], muted[1]);
  progress.unsatisfied += __builtin_popcount(_mm256_movemask_epi8(failing));
  progress.confidence += sum_lanes(_mm256_add_epi16(weakest[0], weakest[1]));

  const Raw signs[2] = {_mm256_unpacklo_epi8(Raw{}, input_signs),
                        _mm256_unpackhi_epi8(Raw{}, input_signs)};
  for (size_t i = 0; i < degree; ++i) {
    __builtin_prefetch(beliefs + coming[i].column);
    int16_t* belief = beliefs[edges[i].column].lane;
    Raw message[2];
    for (int h = 0; h < 2; ++h) {
      const Raw input = scratch[4 * i + h], doubt = scratch[4 * i + 2 + h];
      const Raw chord = _mm256_add_epi16(weakest[h], _mm256_mulhi_epu16(doubt, slope[h]));
      const Raw reply = _mm256_blendv_epi8(chord, strongest[h], _mm256_cmpeq_epi16(doubt, most[h]));
      const Raw sign = Raw(Words(input ^ signs[h]) | 1);
      message[h] = _mm256_sign_epi16(_mm256_srli_epi16(reply, kFractionBits), sign);
      store_quarters(belief, h, _mm256_add_epi16(input, message[h]));
    }
    messages[i] = _mm256_packs_epi16(message[0], message[1]);
  }
}

}  // namespace

__attribute__((target("avx2"))) Progress sweep_avx2(Workspace& work) {
  const CheckRule& rule = check_rule();
  const DoubtTables tables(rule);
  Progress progress;
  size_t first_edge = 0;
  for (size_t layer = 0; layer < work.degrees.size(); first_edge += work.degrees[layer++])
    update_layer(work, rule, tables, layer, first_edge, progress);
  return progress;
}

}  // namespace leftover::ldpc
#endif
