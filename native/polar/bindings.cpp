#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <memory>
#include <stdexcept>
#include <vector>

#include "polar/construction.h"
#include "polar/decoder.h"
#include "polar/transform.h"

namespace nb = nanobind;
using namespace nb::literals;

namespace leftover {
namespace {

using Bytes = nb::ndarray<const uint8_t, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

constexpr size_t kMaxListSize = size_t{1} << 16;
constexpr size_t kMaxListBits = size_t{1} << 27;  // bounds the decoder's memory

void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

size_t checked_length(const Bytes& array, uint8_t largest) {
  const size_t length = array.size();
  require(length >= 1 && length <= polar::kMaxLength, "a polar code has 1 to 131072 positions");
  require(*std::max_element(array.data(), array.data() + length) <= largest,
          "an entry is out of range");
  return length;
}

template <class T>
nb::ndarray<nb::numpy, T> to_numpy(std::vector<T> values, std::initializer_list<size_t> shape) {
  auto* owned = new std::vector<T>(std::move(values));
  nb::capsule owner(owned, [](void* p) noexcept { delete static_cast<std::vector<T>*>(p); });
  return {owned->data(), shape, owner};
}

auto transform(Bytes bits) {
  const size_t length = checked_length(bits, 1);
  std::vector<uint8_t> out(length);
  {
    nb::gil_scoped_release release;
    polar::transform(bits.data(), length, out.data());
  }
  return to_numpy(std::move(out), {length});
}

auto entropies(Bytes skip, uint32_t qber_ppm, uint32_t floor) {
  const size_t length = checked_length(skip, 1);
  require(qber_ppm <= polar::kMillion / 2, "the error rate must be at most one half");
  std::vector<uint32_t> out(length);
  {
    nb::gil_scoped_release release;
    polar::entropies(length, qber_ppm, floor, skip.data(), out.data());
  }
  return to_numpy(std::move(out), {length});
}

auto decode(Bytes transformed, int ratio, size_t list_size, size_t count) {
  const size_t length = checked_length(transformed, polar::kUnknown);
  require(ratio >= 1 && ratio <= polar::kCertain, "the likelihood ratio is out of range");
  require(list_size >= 1 && list_size <= kMaxListSize && list_size * length <= kMaxListBits,
          "the list size is out of range");
  require(count >= 1, "at least one string must be asked for");
  std::vector<uint8_t> strings;
  {
    nb::gil_scoped_release release;
    strings = polar::decode(transformed.data(), length, polar::Llr(ratio), list_size, count);
  }
  const size_t found = strings.size() / length;
  return to_numpy(std::move(strings), {found, length});
}

}  // namespace

void bind_polar(nb::module_ m) {
  m.attr("MAX_LENGTH") = polar::kMaxLength;
  m.attr("NAT") = polar::kNat;
  m.attr("UNKNOWN") = polar::kUnknown;
  m.def("transform", &transform, "bits"_a);
  m.def("entropies", &entropies, "skip"_a, "qber_ppm"_a, "floor"_a);
  m.def("decode", &decode, "transformed"_a, "ratio"_a, "list_size"_a, "count"_a);
}

}  // namespace leftover
