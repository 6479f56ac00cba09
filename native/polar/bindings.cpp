#include <nanobind/nanobind.h>

namespace leftover {
void bind_polar(nanobind::module_) {}
}  // namespace leftover
