// The inner loops. generic/ has their source, which is compiled once for each SIMD level.
#pragma once

#include <bit>

#include "hashing/toeplitz.h"

namespace leftover::hashing {

static_assert(std::endian::native == std::endian::little);

// 64 coefficients of a polynomial over GF(2), the lowest power in the least significant place.
using Word = uint64_t;

constexpr size_t ceil_div(size_t a, size_t b) { return (a + b - 1) / b; }

inline constexpr size_t kSmallestTransformWords = size_t{1} << (kLogSmallestTransform - 6);
inline constexpr size_t kLogBitsPerPoll = 22;

// Let E evaluate a polynomial at the points of a transform. Multiplying by the input is then
// E^-1 diag(E input) E, and the hash is the transpose of that, applied to the seed:
// E^T diag(E input) E^-T seed. So it needs no more points than the seed has bits.
enum class Role {
  input,   // E
  seed,    // E^-T
  output,  // E^T
};

struct Transform {
  size_t log_bits;
  Word* bits;  // scratch; like a spectrum, it has 2^log_bits bits and is aligned to 64 bytes
  const Poll& poll;
};

// Rough times in tenths of a cycle.
struct Costs {
  size_t product;    // of two words
  size_t butterfly;  // on two words
  size_t encoding;   // of one word, with the change of basis
};

struct Kernels {
  Costs costs;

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

  // `transform_input` reads its bits backwards. `transform_seed` starts one bit in, so it touches
  // one more word. `transform_output` overwrites its spectrum.
  void (*transform_input)(const Transform&, const Word* input, size_t words, Word* spectrum);
  void (*transform_seed)(const Transform&, const Word* diagonals, size_t words, Word* spectrum);
  void (*transform_output)(const Transform&, Word* spectrum, size_t words, Word* output);
  void (*add_products)(const Word* a, const Word* b, size_t words, Word* sums);
};

extern const Kernels kPortable, kAvx2, kAvx512, kAvx512Clmul, kNeon;

}  // namespace leftover::hashing
