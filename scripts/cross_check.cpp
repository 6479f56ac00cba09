// Compares the hash with its definition at every SIMD level that this CPU or emulator has.
// The argument names the best level expected. Built and run by cross_check.sh.
#include <cstdio>
#include <random>
#include <vector>

#include "hashing/toeplitz.h"
#include "simd.h"

#if defined(WITH_VALGRIND)
#include <valgrind/memcheck.h>
#endif

namespace {

using namespace leftover::hashing;
using Bytes = std::vector<uint8_t>;

std::mt19937_64 generator(1);

Bytes random_bits(size_t count) {
  Bytes bits(count);
  for (uint8_t& bit : bits) bit = generator() & 1;
  return bits;
}

Bytes packed(const Bytes& bits) {
  Bytes bytes((bits.size() + 7) / 8);
  for (size_t i = 0; i < bits.size(); ++i) bytes[i / 8] |= bits[i] << (7 - i % 8);
  return bytes;
}

// Valgrind reports every branch and address that depends on bits marked as unknown.
void mark_unknown([[maybe_unused]] Bytes& bytes, [[maybe_unused]] uint8_t mask) {
#if defined(WITH_VALGRIND)
  const Bytes masks(bytes.size(), mask);
  (void)VALGRIND_SET_VBITS(bytes.data(), masks.data(), bytes.size());
#endif
}

Bytes hash(Format format, Bytes input, Bytes seed, size_t in_bits, size_t out_bits, int algorithm) {
  const bool is_packed = format == Format::packed;
  Bytes output(is_packed ? (out_bits + 7) / 8 : out_bits);
  mark_unknown(input, is_packed ? 0xff : 1);
  mark_unknown(seed, is_packed ? 0xff : 1);
  if (!toeplitz({format, input, seed, output, in_bits, out_bits, algorithm}, [] {})) return {};
  mark_unknown(output, 0);
  return output;
}

uint8_t row_times_input(const Bytes& input, const Bytes& seed, size_t row) {
  uint8_t sum = 0;
  for (size_t j = 0; j < input.size(); ++j)
    sum ^= input[j] & seed[row >= j ? row - j : row + seed.size() - j];
  return sum;
}

// All rows must agree between levels, algorithms and formats. The definition is checked on all
// rows of a small matrix, and on about 64 of a large one.
bool check(size_t in_bits, size_t out_bits, std::initializer_list<int> algorithms) {
  const Bytes input = random_bits(in_bits), seed = random_bits(in_bits + out_bits - 1);
  const Bytes packed_input = packed(input), packed_seed = packed(seed);
  leftover::set_simd_level("portable");
  const Bytes expected = hash(Format::unpacked, input, seed, in_bits, out_bits, -1);
  bool right = expected.size() == out_bits;
  for (size_t row = 0; right && row < out_bits; row += out_bits < 1000 ? 1 : out_bits / 64)
    right = expected[row] == row_times_input(input, seed, row);
  for (const std::string& level : leftover::simd_levels()) {
    leftover::set_simd_level(level);
    right &=
        hash(Format::packed, packed_input, packed_seed, in_bits, out_bits, -1) == packed(expected);
    for (int algorithm : algorithms)
      right &= hash(Format::unpacked, input, seed, in_bits, out_bits, algorithm) == expected;
  }
  if (!right) std::printf("wrong hash of %zu bits to %zu\n", in_bits, out_bits);
  return right;
}

bool refuses_stray_bytes() {
  for (const std::string& level : leftover::simd_levels()) {
    leftover::set_simd_level(level);
    for (size_t at = 0; at < 300; ++at) {
      Bytes input(300);
      input[at] = 2 << at % 7;
      if (hash(Format::unpacked, input, Bytes(300), 300, 1, -1).empty()) continue;
      std::printf("%s accepts a stray byte at %zu\n", level.c_str(), at);
      return false;
    }
  }
  return true;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2 || leftover::simd_level() != argv[1]) {
    std::printf("the best level is %s, which was not expected\n", leftover::simd_level().c_str());
    return 1;
  }
  bool right = refuses_stray_bytes();
  const size_t sizes[] = {1, 2, 40, 63, 64, 65, 511, 512, 513, 999, 2048, 2100, 4097, 9000};
  for (size_t in_bits : sizes)
    for (size_t out_bits : sizes) right &= check(in_bits, out_bits, {0});
  right &= check(65536, 65536, {0, 17, 18});
  right &= check(300001, 20003, {17, 19});
  right &= check(20003, 300001, {17, 19});
  right &= check(600000, 420001, {17, 18, 20, 21});
  for (const std::string& level : leftover::simd_levels()) std::printf("%s ", level.c_str());
  std::puts(right ? "agree with the definition" : "FAILED");
  return right ? 0 : 1;
}
