#include <nanobind/nanobind.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "arrays.h"
#include "ldpc/decoder.h"
#include "ldpc/graph.h"
#include "ldpc/interleaver.h"

namespace leftover {
namespace {

using namespace nb::literals;
using ldpc::Decoder;
using ldpc::Graph;
using ldpc::Interleaver;
using Counts = std::vector<uint32_t>;

}  // namespace

void bind_ldpc(nb::module_ m) {
  nb::class_<Graph>(m, "Graph")
      .def(nb::init<uint32_t, const Counts&, const Counts&>(), "rows"_a, "degree_counts"_a,
           "probe_sizes"_a = Counts{}, WithoutGil())
      .def("halved", &Graph::halved, WithoutGil())
      .def_prop_ro("rows", &Graph::rows)
      .def_prop_ro("split_order", &Graph::split_order)
      .def_prop_ro("adopted", &Graph::adopted)
      .def_prop_ro("edge_count", &Graph::edge_count)
      .def(
          "syndrome",
          [](const Graph& graph, const Array<const uint32_t>& words, size_t stop, size_t start) {
            return computed_array([&] { return graph.syndrome(view(words), stop, start); });
          },
          "words"_a, "stop"_a, "start"_a = 0);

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
      .def(
          "extend",
          [](Decoder& decoder, const Graph& graph, const Array<const uint8_t>& more, int prior) {
            decoder.extend(graph, view(more), prior);
          },
          WithoutGil())
      .def("doubtful",
           [](const Decoder& decoder, int limit, size_t count) {
             return computed_array([&] { return decoder.doubtful(limit, count); });
           })
      .def("pin",
           [](Decoder& decoder, const Array<const uint32_t>& bits,
              const Array<const uint8_t>& values) { decoder.pin(view(bits), view(values)); })
      .def("prune", &Decoder::prune, WithoutGil())
      .def_prop_ro("edge_count", &Decoder::edge_count)
      .def("beliefs",
           [](const Decoder& decoder) { return computed_array([&] { return decoder.beliefs(); }); })
      .def("errors",
           [](const Decoder& decoder) { return computed_array([&] { return decoder.errors(); }); });
}

}  // namespace leftover
