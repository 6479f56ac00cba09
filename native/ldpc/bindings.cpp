#include <nanobind/nanobind.h>

namespace leftover {
void bind_ldpc(nanobind::module_) {}
}  // namespace leftover
