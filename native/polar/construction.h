// Density evolution in integers: how much doubt is left about each transformed bit of a noisy
// string, once the bits before it are known.
#pragma once

#include <cstddef>
#include <cstdint>

namespace leftover::polar {

constexpr uint32_t kMillion = 1000000;

// Writes each position's conditional entropy, roughly and in millionths of a nat, for a string
// whose bits are 1 with probability `qber_ppm`. Positions marked in `skip` get 0, and so may
// positions below `floor`.
void entropies(size_t length, uint32_t qber_ppm, uint32_t floor, const uint8_t* skip,
               uint32_t* out);

}  // namespace leftover::polar
