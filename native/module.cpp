#include <nanobind/nanobind.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "simd.h"

namespace leftover {
void bind_hashing(nanobind::module_ m);
void bind_inquiry(nanobind::module_ m);
void bind_ldpc(nanobind::module_ m);
void bind_masks(nanobind::module_ m);
void bind_polar(nanobind::module_ m);
void bind_tails(nanobind::module_ m);
}  // namespace leftover

NB_MODULE(_native, m) {
  // Codes are cached until the process ends, which nanobind would report as leaks.
  nanobind::set_leak_warnings(false);
  m.def("simd_levels", &leftover::simd_levels);
  m.def("simd_level", &leftover::simd_level);
  m.def("set_simd_level", &leftover::set_simd_level);
  leftover::bind_hashing(m.def_submodule("hashing"));
  leftover::bind_inquiry(m.def_submodule("inquiry"));
  leftover::bind_ldpc(m.def_submodule("ldpc"));
  leftover::bind_masks(m.def_submodule("masks"));
  leftover::bind_polar(m.def_submodule("polar"));
  leftover::bind_tails(m.def_submodule("tails"));
}
