// One iteration of layered sum-product decoding.
#pragma once

#include <cstdint>
#include <vector>

#include "ldpc/graph.h"

namespace leftover::ldpc {

template <class T>
struct alignas(kLanes * sizeof(T)) Lanes {
  T lane[kLanes];
};

// What a check must sum to. A muted check is not in the syndrome, and sends nothing.
enum Target : int16_t { kEven = 0, kOdd = INT16_MIN, kMuted = 1 };

// How far ahead of its work a sweep reads `edges`, to prefetch.
constexpr size_t kLookAhead = 32;

// A layer is a row or half a row. A column's beliefs stay in the lane order of the layer that wrote
// them last, so here an edge's shift is relative to the column's previous edge.
struct Workspace {
  std::vector<uint32_t> degrees;  // of each layer
  std::vector<Lanes<int16_t>> targets;
  std::vector<Edge> edges;
  std::vector<Lanes<int8_t>> messages;  // along each edge, from the checks
  std::vector<Lanes<int16_t>> beliefs;  // of each column
  std::vector<Lanes<int16_t>> scratch;  // four for each edge of the widest layer
};

struct Progress {
  uint64_t unsatisfied = 0;  // checks, each as it was when its turn came
  uint64_t confidence = 0;   // the sum of the checks' weakest replies
};

Progress sweep(Workspace& work);
Progress sweep_avx2(Workspace& work);

}  // namespace leftover::ldpc
