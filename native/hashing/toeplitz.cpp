#include "hashing/toeplitz.h"

#include <algorithm>
#include <stdexcept>

#include "hashing/buffer.h"
#include "hashing/formats.h"
#include "hashing/product.h"
#include "simd.h"

namespace leftover::hashing {
namespace {

const Kernels& kernels_in_force() {
  switch (simd()) {
#if defined(__x86_64__)
    case Simd::avx2:
      return kAvx2;
    case Simd::avx512:
      return kAvx512;
    case Simd::avx512_clmul:
      return kAvx512Clmul;
#elif defined(__aarch64__)
    case Simd::neon:
      return kNeon;
#endif
    default:
      return kPortable;
  }
}

size_t seed_bits(const Job& job) { return std::max<size_t>(job.in_bits + job.out_bits, 1) - 1; }

void check_lengths(const Job& job) {
  if (job.in_bits > kMaxBits || job.out_bits > kMaxBits)
    throw std::invalid_argument("the input or the output is too long to hash");
  if (job.input.size() != byte_count(job.format, job.in_bits))
    throw std::invalid_argument("the input has the wrong length");
  if (job.seed.size() != byte_count(job.format, seed_bits(job)))
    throw std::invalid_argument("the seed has the wrong length");
  if (job.output.size() != byte_count(job.format, job.out_bits))
    throw std::invalid_argument("the output has the wrong length");
  if (job.log_transform > 0 &&
      (job.log_transform < kLogSmallestTransform || job.log_transform > kLogLargestTransform))
    throw std::invalid_argument("there is no transform of that length");
}

// Unrolls the cyclic seed so that T[i][j] is bit 64 * columns + i - j. Its wrapped end, above the
// main diagonal, stops at word `columns`, where its beginning starts.
void read_diagonals(const Job& job, Converter& converter, size_t columns, Word* diagonals) {
  const size_t above = job.in_bits - 1, whole = above / 64, part = above % 64;
  Word first = 0;
  converter.read(job.seed, job.out_bits, part, &first);
  diagonals[0] = first << 1 << (63 - part);
  converter.read(job.seed, job.out_bits + part, 64 * whole, diagonals + 1);
  converter.read(job.seed, 0, job.out_bits, diagonals + columns);
}

}  // namespace

bool toeplitz(const Job& job, const Poll& poll) {
  check_lengths(job);
  const Kernels& kernels = kernels_in_force();
  Converter converter(job.format, kernels, poll);
  if (job.in_bits == 0) {
    std::fill(job.output.begin(), job.output.end(), 0);
    return job.format == Format::packed ||
           std::all_of(job.seed.begin(), job.seed.end(), [](uint8_t bit) { return bit <= 1; });
  }
  const size_t columns = ceil_div(job.in_bits, 64), rows = ceil_div(job.out_bits, 64);
  const Buffer buffer(2 * (columns + rows) + kSpareDiagonals);
  Word *const input = buffer.data(), *const output = input + columns,
              *const diagonals = output + rows;
  converter.read(job.input, 0, job.in_bits, input);
  read_diagonals(job, converter, columns, diagonals);
  std::fill_n(diagonals + columns + rows, kSpareDiagonals, 0);
  if (!converter.read_only_bits()) return false;
  if (rows > 0)
    multiply({diagonals, input, rows, columns, output}, job.log_transform, kernels, poll);
  converter.write(output, job.out_bits, job.output);
  return true;
}

}  // namespace leftover::hashing
