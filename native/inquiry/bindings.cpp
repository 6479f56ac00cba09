#include "arrays.h"
#include "inquiry/inquiry.h"

namespace leftover {

void bind_inquiry(nb::module_ m) {
  using inquiry::Inquiry;
  using Bits = Array<const uint8_t>;
  nb::class_<Inquiry>(m, "Inquiry")
      .def(nb::init<uint32_t>(), WithoutGil())
      .def_prop_ro("questions", &Inquiry::questions)
      .def("parities",
           [](const Inquiry& self, const Bits& bits) {
             return computed_array([&] { return self.parities(view(bits)); });
           })
      .def(
          "answer", [](Inquiry& self, const Bits& differences) { self.answer(view(differences)); },
          WithoutGil())
      .def("solved", &Inquiry::solved, WithoutGil())
      .def("errors",
           [](const Inquiry& self) { return computed_array([&] { return self.errors(); }); })
      .def("ask", &Inquiry::ask, WithoutGil());
}

}  // namespace leftover
