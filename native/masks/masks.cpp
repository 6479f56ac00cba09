#include "masks/masks.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <stdexcept>

namespace leftover::masks {
namespace {

static_assert(std::endian::native == std::endian::little);
constexpr size_t kGroup = 8;     // bytes that move together, in one word
constexpr size_t kChunk = 4096;  // rounds that are counted together, within the first cache

// How a group's chosen bytes close up: each falls by 1, 2 and 4 places in turn, as the binary
// digits of its distance say. No two ever meet.
struct Moves {
  uint64_t chosen, falling[3], count;
};

constexpr auto kMoves = [] {
  std::array<Moves, 256> table{};
  for (unsigned pattern = 0; pattern < 256; ++pattern) {
    Moves& moves = table[pattern];
    for (unsigned byte = 0; byte < kGroup; ++byte) {
      if (!(pattern >> byte & 1)) continue;
      const auto distance = static_cast<unsigned>(byte - moves.count++);
      moves.chosen |= uint64_t{0xff} << 8 * byte;
      for (unsigned step = 0; step < 3; ++step)
        if (distance >> step & 1)
          moves.falling[step] |= uint64_t{0xff} << 8 * (byte - distance % (1 << step));
    }
  }
  return table;
}();

uint64_t load(const uint8_t* from) {
  uint64_t word;
  std::memcpy(&word, from, kGroup);
  return word;
}

// Bit i says whether byte i is not zero.
unsigned pattern_of(const uint8_t* mask) {
  constexpr uint64_t kLow = 0x7f7f7f7f7f7f7f7f;
  const uint64_t word = load(mask), tops = (((word & kLow) + kLow) | word) & ~kLow;
  return static_cast<unsigned>(tops * 0x0002040810204081 >> 56);
}

uint64_t close_up(uint64_t word, const Moves& moves) {
  word &= moves.chosen;
  for (int step = 0; step < 3; ++step)
    word = (word & ~moves.falling[step]) | (word & moves.falling[step]) >> (8 << step);
  return word;
}

uint64_t spread_out(uint64_t word, const Moves& moves) {
  for (int step = 2; step >= 0; --step)
    word = (word & ~moves.falling[step]) | (word << (8 << step) & moves.falling[step]);
  return word & moves.chosen;
}

size_t count_set(Bytes mask) {
  size_t count = 0;
  for (size_t start = 0; start < mask.size(); start += kChunk) {
    uint16_t within = 0;  // narrow, so that the loop becomes wide vector code
    for (uint8_t entry : mask.subspan(start, std::min(kChunk, mask.size() - start)))
      within += entry != 0;
    count += within;
  }
  return count;
}

}  // namespace

LargeVector<uint8_t> pick(Bytes values, Bytes mask, bool set) {
  if (values.size() != mask.size()) throw std::invalid_argument("the mask has another length");
  const size_t count = set ? count_set(mask) : mask.size() - count_set(mask);
  LargeVector<uint8_t> picked(count + kGroup);
  uint8_t* out = picked.data();
  size_t i = 0, taken = 0;
  for (; i + kGroup <= mask.size() && taken < count; i += kGroup) {
    const Moves& moves = kMoves[pattern_of(&mask[i]) ^ (set ? 0 : 0xff)];
    const uint64_t word = close_up(load(&values[i]), moves);
    std::memcpy(out + taken, &word, kGroup);
    taken += moves.count;
  }
  for (; i < mask.size() && taken < count; ++i)
    if ((mask[i] != 0) == set) out[taken++] = values[i];
  picked.resize(count);
  return picked;
}

LargeVector<uint8_t> join(Bytes clear, Bytes set, Bytes mask) {
  if (clear.size() + set.size() != mask.size() || set.size() != count_set(mask))
    throw std::invalid_argument("the parts do not fit the mask");
  LargeVector<uint8_t> joined(mask.size());
  uint8_t* out = joined.data();
  size_t i = 0, taken = 0;
  for (; taken + kGroup <= set.size() && i - taken + kGroup <= clear.size(); i += kGroup) {
    const unsigned pattern = pattern_of(&mask[i]);
    const uint64_t word = spread_out(load(&set[taken]), kMoves[pattern]) |
                          spread_out(load(&clear[i - taken]), kMoves[pattern ^ 0xff]);
    std::memcpy(out + i, &word, kGroup);
    taken += kMoves[pattern].count;
  }
  // Another thread may have changed the mask, so its count is not trusted with memory.
  for (; i < mask.size(); ++i) {
    const bool from_set = taken < set.size() && (mask[i] || i - taken == clear.size());
    out[i] = from_set ? set[taken++] : clear[i - taken];
  }
  return joined;
}

std::vector<int64_t> tally(const std::vector<Bytes>& columns, const std::vector<uint8_t>& shape) {
  if (columns.empty() || columns.size() != shape.size())
    throw std::invalid_argument("need one size for each column");
  size_t combinations = 1;
  for (size_t c = 0; c < columns.size(); ++c) {
    if ((combinations *= shape[c]) > 256) throw std::invalid_argument("too many combinations");
    if (columns[c].size() != columns[0].size()) throw std::invalid_argument("unequal columns");
  }
  // Equal neighbours would wait for one another's counter, so each place in a group has its own.
  // The padding keeps them in different cache sets.
  std::array<std::array<int64_t, 256 + kGroup>, kGroup> counters{};
  for (size_t start = 0; start < columns[0].size(); start += kChunk) {
    const size_t length = std::min(kChunk, columns[0].size() - start);
    std::array<uint8_t, kChunk> cells{};
    for (size_t c = 0; c < columns.size(); ++c) {
      const uint8_t *values = &columns[c][start], size = shape[c];
      uint8_t largest = 0;
      for (size_t i = 0; i < length; ++i) {
        cells[i] = static_cast<uint8_t>(cells[i] * size + values[i]);
        largest = std::max(largest, values[i]);
      }
      if (largest >= size) throw std::invalid_argument("a value is out of range");
    }
    size_t i = 0;
    for (; i + kGroup <= length; i += kGroup)
      for (size_t place = 0; place < kGroup; ++place) ++counters[place][cells[i + place]];
    for (; i < length; ++i) ++counters[0][cells[i]];
  }
  std::vector<int64_t> counts(combinations);
  for (size_t cell = 0; cell < combinations; ++cell)
    for (const auto& place : counters) counts[cell] += place[cell];
  return counts;
}

}  // namespace leftover::masks
