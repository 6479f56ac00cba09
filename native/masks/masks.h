// Dividing a string by a mask, joining it again, and counting its values. NumPy branches on each
// entry of a mask, which is slow when the mask is random, and widens each value that it counts.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "pages.h"

namespace leftover::masks {

using Bytes = std::span<const uint8_t>;

// The values where the mask is not zero, if `set`, and otherwise those where it is.
LargeVector<uint8_t> pick(Bytes values, Bytes mask, bool set);

// The string from which `pick` gives these two parts.
LargeVector<uint8_t> join(Bytes clear, Bytes set, Bytes mask);

// How often each combination of the columns' values occurs, the last column's changing fastest.
// Column i must hold values below shape[i], and there may be at most 256 combinations.
std::vector<int64_t> tally(const std::vector<Bytes>& columns, const std::vector<uint8_t>& shape);

}  // namespace leftover::masks
