#include <nanobind/stl/vector.h>

#include "arrays.h"
#include "masks/masks.h"

namespace leftover {

void bind_masks(nb::module_ m) {
  using Bits = Array<const uint8_t>;
  m.def("pick", [](const Bits& values, const Bits& mask, bool set) {
    return computed_array([&] { return masks::pick(view(values), view(mask), set); });
  });
  m.def("join", [](const Bits& clear, const Bits& set, const Bits& mask) {
    return computed_array([&] { return masks::join(view(clear), view(set), view(mask)); });
  });
  m.def("tally", [](const std::vector<Bits>& arrays, const std::vector<uint8_t>& shape) {
    std::vector<masks::Bytes> columns;
    for (const Bits& array : arrays) columns.push_back(view(array));
    return computed_array([&] { return masks::tally(columns, shape); });
  });
}

}  // namespace leftover
