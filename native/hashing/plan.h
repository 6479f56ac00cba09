// Chooses the algorithm and its block sizes. The choice changes the time taken, never the result.
#pragma once

#include "hashing/kernels.h"

namespace leftover::hashing {

struct Plan {
  int log_transform;     // 0 for Karatsuba
  size_t rows, columns;  // of a block, in words; together they fit into one transform
};

// For a matrix of rows x columns words. `log_transform` is as in Job.
Plan cheapest_plan(size_t rows, size_t columns, int log_transform, const Costs& costs);

}  // namespace leftover::hashing
