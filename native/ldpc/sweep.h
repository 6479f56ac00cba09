// One iteration of layered sum-product decoding.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "ldpc/graph.h"
#include "pages.h"

namespace leftover::ldpc {

template <class T>
struct alignas(kLanes * sizeof(T)) Lanes {
  T lane[kLanes];
};

// What a check must sum to. A muted check is not in the syndrome, and sends nothing.
enum Target : int16_t { kEven = 0, kOdd = INT16_MIN, kMuted = 1 };

// How far ahead a sweep prefetches. It asks for messages while it reads a layer, and for the next
// layer's beliefs while it writes, since a core can wait for only about ten lines at once.
constexpr size_t kLookAhead = 32;

// A layer is a row or half a row. A column's beliefs stay in the lane order of the layer that wrote
// them last, so here an edge's shift is relative to the column's previous edge.
struct Workspace {
  std::vector<uint32_t> degrees;  // of each layer
  std::vector<Lanes<int16_t>> targets;
  LargeVector<Edge> edges;
  LargeVector<Lanes<int8_t>> messages;  // along each edge, from the checks
  LargeVector<Lanes<int16_t>> beliefs;  // of each column
  std::vector<Lanes<int16_t>> scratch;  // four for each edge of the widest layer

  // Prefetches a later layer's targets, and gives as many edges as this layer has, from further on.
  const Edge* look_ahead(size_t layer, size_t first_edge) const {
    __builtin_prefetch(&targets[std::min(layer + 2, targets.size() - 1)]);
    return &edges[std::min(first_edge + degrees[layer], edges.size() - degrees[layer] - 1)];
  }
};

struct Progress {
  uint64_t unsatisfied = 0;  // checks, each as it was when its turn came
  uint64_t confidence = 0;   // the sum of the checks' weakest replies
};

Progress sweep(Workspace& work);
Progress sweep_avx2(Workspace& work);

}  // namespace leftover::ldpc
