// Dividing a string by a mask, and joining it again. NumPy branches on each entry of a mask, which
// is slow when the mask is random.
#include <algorithm>
#include <stdexcept>
#include <vector>

#include "arrays.h"

namespace leftover {
namespace {

using Bytes = std::span<const uint8_t>;

size_t count_where(Bytes mask, bool set) {
  return std::count_if(mask.begin(), mask.end(), [set](uint8_t m) { return (m != 0) == set; });
}

std::vector<uint8_t> pick(Bytes values, Bytes mask, bool set) {
  if (values.size() != mask.size()) throw std::invalid_argument("the mask has another length");
  std::vector<uint8_t> picked(count_where(mask, set));
  uint8_t *next = picked.data(), *last = next + picked.size();
  for (size_t i = 0; i < mask.size() && next != last; ++i) {
    *next = values[i];
    next += (mask[i] != 0) == set;
  }
  return picked;
}

std::vector<uint8_t> join(Bytes clear, Bytes set, Bytes mask) {
  if (clear.size() + set.size() != mask.size() || set.size() != count_where(mask, true))
    throw std::invalid_argument("the parts do not fit the mask");
  if (clear.empty()) return {set.begin(), set.end()};
  if (set.empty()) return {clear.begin(), clear.end()};
  std::vector<uint8_t> joined(mask.size());
  uint8_t* out = joined.data();
  for (size_t i = 0, taken = 0; i < mask.size(); ++i) {
    const uint8_t from_clear = clear[std::min(i - taken, clear.size() - 1)];
    const uint8_t from_set = set[std::min(taken, set.size() - 1)], chosen = mask[i] != 0;
    out[i] = from_clear ^ ((from_clear ^ from_set) & -chosen);
    taken += chosen;
  }
  return joined;
}

}  // namespace

void bind_masks(nb::module_ m) {
  using Bits = Array<const uint8_t>;
  m.def("pick", [](const Bits& values, const Bits& mask, bool set) {
    return computed_array([&] { return pick(view(values), view(mask), set); });
  });
  m.def("join", [](const Bits& clear, const Bits& set, const Bits& mask) {
    return computed_array([&] { return join(view(clear), view(set), view(mask)); });
  });
}

}  // namespace leftover
