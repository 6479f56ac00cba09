// Successive-cancellation list decoding of a sparse string from some bits of its transform.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "polar/llr.h"

namespace leftover::polar {

constexpr uint8_t kUnknown = 2;

// `transformed` holds `length` entries of 0, 1 or kUnknown, and `ratio` is ln(Pr[0] / Pr[1]) for a
// bit of the string. Returns at most `count` strings that agree with it, end to end and one byte a
// bit, those with the fewest ones first.
std::vector<uint8_t> decode(const uint8_t* transformed, size_t length, Llr ratio, size_t list_size,
                            size_t count);

}  // namespace leftover::polar
