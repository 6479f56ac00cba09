// Toeplitz matrices of words times vectors of words: for short strings and thin matrices.

constexpr size_t kSmallestHalf = 16;

// The rows of `count` vectors V at once, with their sums in registers.
template <class V, size_t count>
LEFTOVER_INLINE void add_rows(const Word* diagonals, const Word* input, size_t columns,
                              Word* sums) {
  constexpr size_t lanes = kLanesOf<V>;
  V even[count] = {}, odd[count] = {};
  LEFTOVER_UNROLL(2)
  for (size_t j = 0; j < columns; ++j) {
    const V factor = broadcast<V>(input[columns - 1 - j]);
    for (size_t k = 0; k < count; ++k) {
      const V entries = load<V>(diagonals + j + k * lanes);
      even[k] ^= even_products(entries, factor);
      odd[k] ^= odd_products(entries, factor);
    }
  }
  V before{};
  for (size_t k = 0; k < count; ++k, sums += lanes) {
    const V high = shuffle<ProductHalves<1>>(even[k], odd[k]);
    const V low = shuffle<ProductHalves<0>>(even[k], odd[k]);
    store(sums, load<V>(sums) ^ low ^ shuffle<Window<lanes - 1>>(before, high));
    before = high;
  }
  *sums ^= before[lanes - 1];
}

void schoolbook(const Word* diagonals, const Word* input, size_t rows, size_t columns, Word* sums) {
  if (columns == 0) return;
  constexpr size_t count = kLanesOf<Multiplied> == 2 ? 4 : 1, step = count * kLanesOf<Multiplied>;
  size_t i = 0;
  for (; i + step <= rows; i += step)
    add_rows<Multiplied, count>(diagonals + i, input, columns, sums + i);
  for (; i < rows; i += 2) add_rows<Pair, 1>(diagonals + i, input, columns, sums + i);
}

void karatsuba(const Word* diagonals, const Word* input, size_t rows, size_t columns, Word* sums,
               Word* scratch);

// Three products instead of four:  | B A | |x|   | B(x + y) + (A + B)y |
//                                  | C B | |y| = | B(x + y) + (B + C)x |
void add_square(const Word* diagonals, const Word* input, size_t half, Word* sums, Word* scratch) {
  Word* const deeper = scratch + 2 * half + 8;
  add(diagonals, diagonals + half, 2 * half - 1, scratch);
  karatsuba(scratch, input + half, half, half, sums, deeper);
  add(diagonals + half, diagonals + 2 * half, 2 * half - 1, scratch);
  karatsuba(scratch, input, half, half, sums + half, deeper);

  Word* const shared = scratch + half;
  add(input, input + half, half, scratch);
  std::memset(shared, 0, (half + 1) * sizeof(Word));
  karatsuba(diagonals + half, scratch, half, half, shared, deeper);
  add(sums, shared, half + 1, sums);
  add(sums + half, shared, half + 1, sums + half);
}

void karatsuba(const Word* diagonals, const Word* input, size_t rows, size_t columns, Word* sums,
               Word* scratch) {
  // Cuts the largest square off the long side until a thin strip is left.
  while (std::min(rows, columns) >= 2 * kSmallestHalf) {
    const size_t half = std::min(rows, columns) / 16 * 8, side = 2 * half;
    add_square(diagonals + columns - side, input, half, sums, scratch);
    if (columns >= rows) {
      schoolbook(diagonals + columns, input, rows - side, side, sums + side);
      input += side;
      columns -= side;
    } else {
      schoolbook(diagonals, input + side, side, columns - side, sums);
      diagonals += side;
      sums += side;
      rows -= side;
    }
  }
  schoolbook(diagonals, input, rows, columns, sums);
}
