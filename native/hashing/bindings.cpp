#include <nanobind/nanobind.h>

namespace leftover {
void bind_hashing(nanobind::module_) {}
}  // namespace leftover
