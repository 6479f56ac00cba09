// Passing flat arrays between NumPy and the kernels.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <memory>
#include <span>

namespace leftover {

namespace nb = nanobind;
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

template <class T>
using Array = nb::ndarray<T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

template <class T>
std::span<T> view(const Array<T>& array) {
  return {array.data(), array.size()};
}

// Runs `compute` without the GIL, and hands its vector over to NumPy.
template <class Compute>
auto computed_array(Compute compute) {
  using Vector = decltype(compute());
  auto values = std::make_unique<Vector>();
  {
    nb::gil_scoped_release released;
    *values = compute();
  }
  nb::capsule owner(values.get(), [](void* held) noexcept { delete static_cast<Vector*>(held); });
  Vector& held = *values.release();
  return nb::ndarray<nb::numpy, typename Vector::value_type, nb::ndim<1>>(held.data(),
                                                                          {held.size()}, owner);
}

}  // namespace leftover
