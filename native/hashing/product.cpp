#include "hashing/product.h"

#include <algorithm>

#include "hashing/buffer.h"
#include "hashing/plan.h"

namespace leftover::hashing {
namespace {

void by_karatsuba(const Product& p, const Kernels& kernels, const Poll& poll) {
  // One more row gives the high halves that spill into the first word of the output.
  const size_t rows = ceil_div(p.rows + 1, 2) * 2;
  const size_t piece = std::max<size_t>(4096, (size_t{1} << 20) / std::min(rows, p.columns)) & ~7;
  const Buffer sums(rows + 1), scratch(2 * std::min({rows, p.columns, piece}) + 256);
  std::fill_n(sums.data(), rows + 1, 0);
  for (size_t i = 0; i < rows; i += piece) {
    for (size_t j = 0; j < p.columns; j += piece) {
      if (i + j > 0) poll();
      const size_t columns = std::min(piece, p.columns - j);
      kernels.karatsuba(p.diagonals + i + (p.columns - j - columns), p.input + j,
                        std::min(piece, rows - i), columns, sums.data() + i, scratch.data());
    }
  }
  std::copy_n(sums.data() + 1, p.rows, p.output);
}

// With the input read backwards, block (i, j) of the matrix depends only on window i + j of the
// diagonals. So every block of input, every window and every block of output is transformed once.
void by_transforms(const Product& p, const Plan& plan, const Kernels& kernels, const Poll& poll) {
  const size_t size = size_t{1} << (plan.log_transform - 6);
  const size_t outputs = ceil_div(p.rows, plan.rows), inputs = ceil_div(p.columns, plan.columns);
  const size_t window_step = outputs == 1 ? plan.columns : plan.rows;
  const Buffer buffer((2 * outputs + 2) * size);
  const Transform transform{static_cast<size_t>(plan.log_transform), buffer.data(), poll};
  Word* const input = buffer.data() + size;
  const auto sum = [&](size_t i) { return input + (1 + i) * size; };
  const auto window = [&](size_t k) { return sum(outputs + k % outputs); };

  for (size_t j = 0, k = 0; j < inputs; ++j) {
    for (; k < j + outputs; ++k) {
      const size_t first = k * window_step, words = std::min(size, p.rows + p.columns - first);
      kernels.transform_seed(transform, p.diagonals + first, words, window(k));
      poll();
    }
    const size_t left = p.columns - j * plan.columns, words = std::min(plan.columns, left);
    kernels.transform_input(transform, p.input + left - words, words, input);
    for (size_t at = 0; at < size; at += kSmallestTransformWords) {
      if (at % (size_t{1} << (kLogBitsPerPoll - 6)) == 0) poll();
      for (size_t i = 0; i < outputs; ++i) {
        if (j == 0) std::fill_n(sum(i) + at, kSmallestTransformWords, 0);
        kernels.add_products(input + at, window(i + j) + at, kSmallestTransformWords, sum(i) + at);
      }
    }
  }
  for (size_t i = 0; i < outputs; ++i) {
    const size_t first = i * plan.rows;
    kernels.transform_output(transform, sum(i), std::min(plan.rows, p.rows - first),
                             p.output + first);
    poll();
  }
}

}  // namespace

void multiply(const Product& product, int log_transform, const Kernels& kernels, const Poll& poll) {
  const Plan plan = cheapest_plan(product.rows, product.columns, log_transform, kernels.costs);
  if (plan.log_transform == 0)
    by_karatsuba(product, kernels, poll);
  else
    by_transforms(product, plan, kernels, poll);
}

}  // namespace leftover::hashing
