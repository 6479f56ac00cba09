// The inner loops. generic/ has their source, which is compiled once for each SIMD level.
#pragma once

#include <bit>

#include "hashing/toeplitz.h"

namespace leftover::hashing {

static_assert(std::endian::native == std::endian::little);

// 64 coefficients of a polynomial over GF(2), the lowest power in the least significant place.
using Word = uint64_t;

constexpr size_t ceil_div(size_t a, size_t b) { return (a + b - 1) / b; }

struct Kernels {
  // Whole words from and to either format. `pack` returns false on a byte above 1.
  // `read_packed` starts `skip` < 8 bits in, and also touches the 8 bytes after the last word.
  bool (*pack)(const uint8_t* bits, size_t words, Word* out);
  void (*unpack)(const Word* in, size_t words, uint8_t* bits);
  void (*read_packed)(const uint8_t* bytes, unsigned skip, size_t words, Word* out);
  void (*write_packed)(const Word* in, size_t words, uint8_t* bytes);

  // Adds diagonals[i - j + columns - 1] * input[j] to sums[i] and sums[i + 1], for all i < rows
  // and j < columns. `rows` is even, and `scratch` holds 2 * min(rows, columns) + 256 words.
  void (*karatsuba)(const Word* diagonals, const Word* input, size_t rows, size_t columns,
                    Word* sums, Word* scratch);
};

extern const Kernels kPortable, kAvx2, kAvx512, kAvx512Clmul, kNeon;

}  // namespace leftover::hashing
