#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include <memory>

#include "ldpc/decoder.h"
#include "ldpc/graph.h"
#include "ldpc/interleaver.h"

namespace leftover {
namespace {

namespace nb = nanobind;
using namespace nb::literals;
using ldpc::Decoder;
using ldpc::Graph;
using ldpc::Interleaver;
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

}  // namespace

void bind_ldpc(nb::module_ m) {
  nb::class_<Graph>(m, "Graph")
      .def(nb::init<uint32_t, const std::vector<uint32_t>&>(), WithoutGil())
      .def_prop_ro("edge_count", &Graph::edge_count)
      .def("syndrome", [](const Graph& graph, const Array<const uint32_t>& words, size_t count) {
        return computed_array([&] { return graph.syndrome(view(words), count); });
      });

  nb::class_<Interleaver>(m, "Interleaver")
      .def(nb::init<uint64_t, uint32_t>(), WithoutGil())
      .def("frame_length", &Interleaver::frame_length)
      .def("gather",
           [](const Interleaver& self, const Array<const uint8_t>& bits, uint32_t frame) {
             return computed_array([&] { return self.gather(view(bits), frame); });
           })
      .def(
          "flip",
          [](const Interleaver& self, const Array<uint8_t>& bits, uint32_t frame,
             const Array<const uint32_t>& words) { self.flip(view(bits), frame, view(words)); },
          "bits"_a.noconvert(), "frame"_a, "words"_a, WithoutGil());

  nb::class_<Decoder>(m, "Decoder")
      .def(
          "__init__",
          [](Decoder* self, const Graph& graph, uint32_t length,
             const Array<const uint8_t>& syndrome,
             int prior) { new (self) Decoder(graph, length, view(syndrome), prior); },
          WithoutGil())
      .def(
          "iterate",
          [](Decoder& decoder) {
            const ldpc::Progress progress = decoder.iterate();
            return std::pair(progress.unsatisfied, progress.confidence);
          },
          WithoutGil())
      .def("prune", &Decoder::prune, WithoutGil())
      .def_prop_ro("edge_count", &Decoder::edge_count)
      .def("beliefs",
           [](const Decoder& decoder) { return computed_array([&] { return decoder.beliefs(); }); })
      .def("errors",
           [](const Decoder& decoder) { return computed_array([&] { return decoder.errors(); }); });
}

}  // namespace leftover
