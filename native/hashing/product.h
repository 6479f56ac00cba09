// The product of a Toeplitz matrix of bits with a vector, in whole words.
#pragma once

#include "hashing/kernels.h"

namespace leftover::hashing {

inline constexpr size_t kSpareDiagonals = 2;

struct Product {
  // Entry (i, j) is bit 64 * columns + i - j. There are rows + columns + kSpareDiagonals words.
  const Word* diagonals;
  const Word* input;
  size_t rows, columns;
  Word* output;
};

// `log_transform` is as in Job.
void multiply(const Product& product, int log_transform, const Kernels& kernels, const Poll& poll);

}  // namespace leftover::hashing
