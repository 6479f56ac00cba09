// The public pseudorandom numbers that shape a code. They are part of its format.
#pragma once

#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

namespace leftover::ldpc {

// SplitMix64. The standard library's distributions differ between implementations.
class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) {}

  uint32_t below(uint32_t bound) {
    uint64_t z = state_ += 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return static_cast<uint32_t>(((z >> 32) * bound) >> 32);
  }

  std::vector<uint32_t> permutation(uint32_t size) {
    std::vector<uint32_t> order(size);
    std::iota(order.begin(), order.end(), 0u);
    for (uint32_t i = 1; i < size; ++i) std::swap(order[i], order[below(i + 1)]);
    return order;
  }

 private:
  uint64_t state_;
};

}  // namespace leftover::ldpc
