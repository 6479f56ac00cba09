#include <nanobind/nanobind.h>

#include <chrono>
#include <optional>

#include "hashing/toeplitz.h"

namespace nb = nanobind;

namespace leftover {
namespace {

// Shorter hashes take microseconds: less than it may take to get the GIL back.
constexpr size_t kBitsThatReleaseGil = size_t{1} << 15;

// The bytes of a contiguous Python buffer, which cannot be resized while this lives.
class Bytes {
 public:
  Bytes(nb::handle object, int flags) {
    if (PyObject_GetBuffer(object.ptr(), &view_, flags) != 0) throw nb::python_error();
  }
  Bytes(const Bytes&) = delete;
  ~Bytes() { PyBuffer_Release(&view_); }

  std::span<uint8_t> span() const {
    return {static_cast<uint8_t*>(view_.buf), static_cast<size_t>(view_.len)};
  }

 private:
  Py_buffer view_;
};

// Lets Python run its signal handlers twenty times a second.
class SignalCheck {
 public:
  void operator()() {
    const auto now = std::chrono::steady_clock::now();
    if (!last_) last_ = now;
    if (now - *last_ < std::chrono::milliseconds(50)) return;
    last_ = now;
    nb::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
  }

 private:
  std::optional<std::chrono::steady_clock::time_point> last_;
};

bool toeplitz(nb::handle input, nb::handle seed, nb::handle output, size_t in_bits, size_t out_bits,
              bool packed, int log_transform) {
  const Bytes input_bytes(input, PyBUF_SIMPLE), seed_bytes(seed, PyBUF_SIMPLE);
  const Bytes output_bytes(output, PyBUF_WRITABLE);
  const hashing::Job job{.format = packed ? hashing::Format::packed : hashing::Format::unpacked,
                         .input = input_bytes.span(),
                         .seed = seed_bytes.span(),
                         .output = output_bytes.span(),
                         .in_bits = in_bits,
                         .out_bits = out_bits,
                         .log_transform = log_transform};
  std::optional<nb::gil_scoped_release> released;
  if (in_bits + out_bits >= kBitsThatReleaseGil) released.emplace();
  return hashing::toeplitz(job, SignalCheck{});
}

}  // namespace

void bind_hashing(nb::module_ m) {
  using namespace nb::literals;
  m.attr("MAX_BITS") = hashing::kMaxBits;
  m.def("toeplitz", &toeplitz, "input"_a, "seed"_a, "output"_a, "in_bits"_a, "out_bits"_a,
        "packed"_a, "log_transform"_a = -1);
}

}  // namespace leftover
