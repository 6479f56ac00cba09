#include "polar/block_decoder.h"

#include <cstring>
#include <utility>

#include "polar/rows.h"
#include "polar/vectorised.h"

namespace leftover::polar {
namespace {

// Flat loops run on to a multiple of this, into padding, and so need no scalar remainder.
constexpr size_t kStride = 64;
size_t padded(size_t count) { return (count + kStride - 1) / kStride * kStride; }

void left_ratios(const Llr* __restrict in, Llr* __restrict out, size_t count) {
  for (size_t i = 0; i < padded(count); ++i) out[i] = box_plus(in[2 * i], in[2 * i + 1]);
}

void right_ratios(const Llr* __restrict in, const uint8_t* __restrict left, Llr* __restrict out,
                  size_t count) {
  for (size_t i = 0; i < padded(count); ++i)
    out[i] = joint(negate_if(left[i], in[2 * i]), in[2 * i + 1]);
}

void join_bits(const uint8_t* __restrict left, const uint8_t* __restrict right,
               uint8_t* __restrict out, size_t count) {
  for (size_t i = 0; i < padded(count); ++i) {
    out[2 * i] = left[i] ^ right[i];
    out[2 * i + 1] = right[i];
  }
}

// Every path takes the same bits, which `pattern` repeats over one stride.
void take_pattern(const Llr* __restrict in, const uint8_t* __restrict pattern,
                  uint8_t* __restrict bits, Llr* __restrict costs, size_t count) {
  for (size_t start = 0; start < count; start += kStride) {
    for (size_t i = 0; i < kStride; ++i) {
      bits[start + i] = pattern[i];
      costs[start + i] = cost_of_zero(negate_if(pattern[i], in[start + i]));
    }
  }
}

void take_likeliest(const Llr* __restrict in, uint8_t* __restrict bits, Llr* __restrict costs,
                    Llr* __restrict sizes, size_t count) {
  for (size_t i = 0; i < padded(count); ++i) {
    bits[i] = in[i] < 0;
    sizes[i] = magnitude(in[i]);
    costs[i] = log_tail(sizes[i]);
  }
}

inline Llr lesser(Llr a, Llr b) { return std::min(a, b); }
inline Llr capped_sum(Llr a, Llr b) { return std::min<Llr>(Llr(a + b), kCertain); }

template <auto Merge>
void merge_pairs(const Llr* __restrict in, Llr* __restrict out, size_t count) {
  for (size_t i = 0; i < padded(count); ++i) out[i] = Merge(in[2 * i], in[2 * i + 1]);
}

// Reduces each row of 2^level entries to one, and returns whichever array holds the result.
template <auto Merge>
Llr* merge_rows(Llr* rows, Llr* spare, int level, size_t paths) {
  while (level-- > 0) {
    vectorised<merge_pairs<Merge>>(rows, spare, paths << level);
    std::swap(rows, spare);
  }
  return rows;
}

void add_costs(int32_t* __restrict totals, const Llr* __restrict costs, size_t paths) {
  for (size_t path = 0; path < paths; ++path) totals[path] += costs[path];
}

template <size_t Bytes>
void copy_rows(const void* __restrict in, const uint32_t* __restrict origins, void* __restrict out,
               size_t paths) {
#pragma GCC unroll 4
  for (size_t path = 0; path < paths; ++path)
    std::memcpy(static_cast<char*>(out) + path * Bytes,
                static_cast<const char*>(in) + origins[path] * Bytes, Bytes);
}

// The rows of the paths' origins, copied to `spare` if they have moved.
template <size_t Width, class T>
const T* inherited(const T* rows, const Origins& origins, T* spare, size_t paths) {
  if (origins.unchanged()) return rows;
  copy_rows<Width * sizeof(T)>(rows, origins.data(), spare, paths);
  return spare;
}

// The 2^level bits whose transform is `values`, repeated over one stride.
std::array<uint8_t, kStride> pattern_of(uint32_t values, int level) {
  constexpr uint32_t kLower[] = {0x55555555, 0x33333333, 0x0f0f0f0f, 0x00ff00ff, 0x0000ffff};
  for (int step = 0; step < level; ++step) values ^= values >> (1 << step) & kLower[step];
  std::array<uint8_t, kStride> pattern;
  for (size_t i = 0; i < kStride; ++i)
    pattern[i] = values >> (slot(i) >> (kBlockLevel - level)) & 1;
  return pattern;
}

size_t room(size_t capacity, size_t width) { return capacity * width + 2 * kStride; }

}  // namespace

BlockDecoder::Level::Level(size_t capacity, size_t width)
    : ratios(room(capacity, width)),
      bits(room(capacity, width)),
      left_bits(room(capacity, width)),
      origins(capacity),
      left_origins(capacity) {}

BlockDecoder::BlockDecoder(PathList& paths, size_t capacity)
    : paths_(paths), spare_bits_(room(capacity, kBlock)) {
  for (int level = 0; level <= kBlockLevel; ++level)
    levels_.emplace_back(capacity, size_t{1} << level);
  for (auto& spare : spare_ratios_) spare.resize(room(capacity, kBlock));
}

void BlockDecoder::decode(uint32_t known, uint32_t values, uint32_t* words, Origins& origins) {
  node<kBlockLevel>(known, values);
  Level& top = levels_[kBlockLevel];
  rows::pack(top.bits.data(), words, paths_.size());
  std::swap(origins, top.origins);
}

template <int K>
void BlockDecoder::node(uint32_t known, uint32_t values) {
  constexpr size_t kWidth = size_t{1} << K, kHalf = kWidth / 2;
  constexpr uint32_t kAll = uint32_t((uint64_t{1} << kWidth) - 1);
  if ((known & kAll) == kAll) return known_node<K>(values);
  if ((known & kAll) == 0) return free_node<K>();
  if constexpr (K > 0) {
    Level &here = levels_[K], &child = levels_[K - 1];
    vectorised<left_ratios>(here.ratios.data(), child.ratios.data(), paths_.size() * kHalf);
    node<K - 1>(known, values);
    std::swap(child.bits, child.left_bits);
    std::swap(child.origins, child.left_origins);

    const Llr* ratios = inherited<kWidth>(here.ratios.data(), child.left_origins,
                                          spare_ratios_[0].data(), paths_.size());
    vectorised<right_ratios>(ratios, child.left_bits.data(), child.ratios.data(),
                             paths_.size() * kHalf);
    node<K - 1>(known >> kHalf, values >> kHalf);

    const uint8_t* left =
        inherited<kHalf>(child.left_bits.data(), child.origins, spare_bits_.data(), paths_.size());
    vectorised<join_bits>(left, child.bits.data(), here.bits.data(), paths_.size() * kHalf);
    here.origins.chain(child.left_origins, child.origins, paths_.size());
  }
}

template <int K>
void BlockDecoder::known_node(uint32_t values) {
  Level& here = levels_[K];
  const size_t paths = paths_.size();
  const auto pattern = pattern_of(values, K);
  Llr* costs = spare_ratios_[0].data();
  vectorised<take_pattern>(here.ratios.data(), pattern.data(), here.bits.data(), costs, paths << K);
  costs = merge_rows<capped_sum>(costs, spare_ratios_[1].data(), K, paths);
  vectorised<add_costs>(paths_.costs(), costs, paths);
  here.origins.set_unchanged();
}

template <int K>
void BlockDecoder::free_node() {
  constexpr size_t kWidth = size_t{1} << K;
  Level& here = levels_[K];
  const size_t paths = paths_.size();
  Llr *costs = spare_ratios_[0].data(), *sizes = spare_ratios_[2].data();
  vectorised<take_likeliest>(here.ratios.data(), spare_bits_.data(), costs, sizes, paths << K);
  costs = merge_rows<capped_sum>(costs, spare_ratios_[1].data(), K, paths);
  sizes = merge_rows<lesser>(sizes, spare_ratios_[3].data(), K, paths);
  vectorised<add_costs>(paths_.costs(), costs, paths);

  const auto& flips = paths_.branch(here.ratios.data(), kWidth, sizes, here.origins);
  uint8_t* bits = here.bits.data();
  if (here.origins.unchanged())
    std::memcpy(bits, spare_bits_.data(), paths << K);
  else
    copy_rows<kWidth>(spare_bits_.data(), here.origins.data(), bits, paths_.size());
  for (const auto flip : flips) bits[flip.path * kWidth + flip.position] ^= 1;
}

}  // namespace leftover::polar
