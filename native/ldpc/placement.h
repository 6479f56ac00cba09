// Chooses the rows and shifts of a graph's edges.
#pragma once

#include "ldpc/graph.h"
#include "ldpc/random.h"

namespace leftover::ldpc {

// Each row's edges, by rising column degree. The last column has the least degree above 2.
std::vector<std::vector<Edge>> place_edges(uint32_t rows, uint32_t columns,
                                           const std::vector<uint32_t>& degree_counts,
                                           Random& random);

}  // namespace leftover::ldpc
