#include "hashing/field.h"

#include <utility>

namespace leftover::hashing {
namespace {

using Matrix = std::array<Word, 64>;  // bit j of word i is entry (i, j)

Word times_x(Word a) { return a << 1 ^ (a >> 63) * 0b11011; }

Word multiply(Word a, Word b) {
  Word product = 0;
  for (; b != 0; b >>= 1, a = times_x(a)) product ^= (b & 1) * a;
  return product;
}

Matrix transposed(const Matrix& matrix) {
  Matrix result{};
  for (int i = 0; i < 64; ++i)
    for (int j = 0; j < 64; ++j) result[j] |= (matrix[i] >> j & 1) << i;
  return result;
}

Matrix inverse(Matrix matrix) {
  Matrix result;
  for (int i = 0; i < 64; ++i) result[i] = Word{1} << i;
  for (size_t j = 0; j < 64; ++j) {
    size_t pivot = j;
    while ((matrix.at(pivot) >> j & 1) == 0) ++pivot;
    std::swap(matrix[j], matrix[pivot]);
    std::swap(result[j], result[pivot]);
    for (size_t i = 0; i < 64; ++i) {
      const Word clear = i != j && (matrix[i] >> j & 1);
      matrix[i] ^= clear * matrix[j];
      result[i] ^= clear * result[j];
    }
  }
  return result;
}

// The sum of the rows that the bits of `which` select.
Word combine(const Word* rows, Word which) {
  Word sum = 0;
  for (; which != 0; which &= which - 1) sum ^= rows[std::countr_zero(which)];
  return sum;
}

Matrix cantor_basis() {
  // y -> y^2 + y sends 1 to 0 and misses x^61, so sending 1 there makes it invertible.
  Matrix images{Word{1} << 61};
  for (int i = 1; i < 64; ++i) images[i] = multiply(Word{1} << i, Word{1} << i) ^ Word { 1 } << i;
  const Matrix roots = inverse(images);
  Matrix basis{1};
  for (int i = 1; i < 64; ++i) basis[i] = combine(roots.data(), basis[i - 1]);
  return basis;
}

NibbleMatrix nibbles(const Matrix& matrix) {
  NibbleMatrix result;
  for (int i = 0; i < 64; ++i)
    for (int g = 0; g < 16; ++g) result[i][g] = matrix[i] >> 4 * g & 15;
  return result;
}

Field build_field() {
  const Matrix basis = cantor_basis();
  Field result;
  for (int k = 0; k < 7; ++k)
    for (Word byte = 0; byte < 256; ++byte) result.points[k][byte] = combine(&basis[8 * k], byte);
  for (int layer = 0; layer < 8; ++layer)
    for (size_t lane = 0; lane < 8; ++lane)
      result.lane_points[layer][lane] = result.point(lane << (8 - layer));

  // Bit j of a column stands for the product of v[32 - i] over the set bits i of j.
  Matrix weights{1};
  for (unsigned j = 1; j < 64; ++j)
    weights[j] = multiply(weights[j & (j - 1)], basis[32 - std::countr_zero(j)]);
  // Transposes are taken in the pairing (a, b) -> lowest bit of ab, in which multiplying by an
  // element is its own transpose.
  Matrix pairings{};
  for (int j = 0; j < 64; ++j) {
    Word product = weights[j];
    for (int i = 0; i < 64; ++i, product = times_x(product)) pairings[j] |= (product & 1) << i;
  }
  result.encodings = {nibbles(transposed(weights)), nibbles(inverse(pairings)), nibbles(pairings)};
  return result;
}

}  // namespace

const Field& field() {
  static const Field instance = build_field();
  return instance;
}

}  // namespace leftover::hashing
