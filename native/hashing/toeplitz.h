// The Toeplitz hash, T[i][j] = seed[(i - j) mod (in_bits + out_bits - 1)].
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>

namespace leftover::hashing {

inline constexpr size_t kMaxBits = size_t{1} << 34;
inline constexpr int kLogSmallestTransform = 17, kLogLargestTransform = 28;

enum class Format {
  unpacked,  // one byte per bit
  packed,    // eight bits per byte, the first in the most significant place
};

struct Job {
  Format format;
  std::span<const uint8_t> input, seed;
  std::span<uint8_t> output;
  size_t in_bits, out_bits;
  // Tests force an algorithm: 0 is Karatsuba, k is transforms of 2^k bits. Negative: the cheapest.
  int log_transform = -1;
};

// Called between short stretches of work. It stops the hash by throwing.
using Poll = std::function<void()>;

// Fills job.output, or returns false if an unpacked string holds a byte above 1.
// Throws std::invalid_argument if a length is wrong.
[[nodiscard]] bool toeplitz(const Job& job, const Poll& poll);

}  // namespace leftover::hashing
