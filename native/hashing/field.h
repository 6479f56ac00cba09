// Constants of the transform over GF(2^64) = GF(2)[x] / (x^64 + x^4 + x^3 + x + 1).
//
// The Cantor basis has v[0] = 1 and v[i]^2 + v[i] = v[i - 1]. A transform of 64 * 2^l bits
// evaluates at v[l + 32] + span(v[0], ..., v[l - 1]). Each of these points has 64 conjugates that
// no other shares, so the 2^l values determine the bits.
#pragma once

#include <array>

#include "hashing/kernels.h"

namespace leftover::hashing {

// A 64 x 64 matrix over GF(2). Entry [i][g] holds columns 4g to 4g + 3 of row i.
using NibbleMatrix = std::array<std::array<uint8_t, 16>, 64>;

struct Field {
  // The first six layers of butterflies, which turn 64 bits into an element. One for each Role.
  std::array<NibbleMatrix, 3> encodings;
  // points[k][b] is point(b << 8k), and lane_points[layer][lane] is point(lane << (8 - layer)).
  Word points[7][256], lane_points[8][8];

  // The sum of v[i] over the set bits i of `index`, which is below 2^56.
  Word point(size_t index) const {
    Word sum = 0;
    for (int k = 0; k < 7; ++k) sum ^= points[k][index >> 8 * k & 255];
    return sum;
  }
};

const Field& field();

}  // namespace leftover::hashing
