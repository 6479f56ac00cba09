#include "hashing/plan.h"

#include <algorithm>
#include <limits>

namespace leftover::hashing {
namespace {

size_t karatsuba_cost(size_t rows, size_t columns, const Costs& costs) {
  size_t products = (rows + 2) * columns;
  for (size_t side = std::min({rows, columns, size_t{4096}}); side >= 32; side /= 2)
    products -= products / 5;  // a quarter is saved, less the additions
  return products * costs.product;
}

size_t transforms_cost(size_t rows, size_t columns, const Plan& plan, const Costs& costs) {
  const size_t outputs = ceil_div(rows, plan.rows), inputs = ceil_div(columns, plan.columns);
  const size_t layers = plan.log_transform - 6, transforms = 2 * (inputs + outputs) - 1;
  const size_t per_word = transforms * (layers * costs.butterfly / 2 + costs.encoding) +
                          inputs * outputs * costs.butterfly;
  return per_word << layers;
}

}  // namespace

Plan cheapest_plan(size_t rows, size_t columns, int log_transform, const Costs& costs) {
  Plan best{0, rows, columns};
  const bool forced = log_transform >= 0;
  size_t lowest =
      forced ? std::numeric_limits<size_t>::max() : karatsuba_cost(rows, columns, costs);
  for (int log = kLogSmallestTransform; log <= kLogLargestTransform; ++log) {
    const size_t size = size_t{1} << (log - 6);
    if (size > lowest / costs.encoding) break;
    if (forced && log != log_transform) continue;
    // Square blocks, or one block row, or one block column.
    for (const size_t block_rows : {size / 2, rows, size - std::min(size, columns)}) {
      if (block_rows == 0 || block_rows >= size) continue;
      const Plan plan{log, block_rows, size - block_rows};
      const size_t cost = transforms_cost(rows, columns, plan, costs);
      if (cost < lowest) best = plan, lowest = cost;
    }
  }
  return best;
}

}  // namespace leftover::hashing
