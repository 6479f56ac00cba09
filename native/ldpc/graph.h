// A quasi-cyclic parity-check matrix. A row is 32 checks, a column 32 bits (one word), and an edge
// a circulant: lane l of the row checks bit (l + shift) % 32 of the column.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "ldpc/random.h"

namespace leftover::ldpc {

constexpr uint32_t kLanes = 32;
constexpr uint32_t kMaxColumns = 1 << 19;
constexpr uint32_t kMaxDegree = 100;

struct Edge {
  uint32_t column : 27;
  uint32_t shift : 5;
};

class Graph {
 public:
  // `degree_counts[d]` columns get degree d. Probes are sums of consecutive columns, end to end
  // from column 0, with these sizes. As many as fit become the first halves of rows.
  Graph(uint32_t rows, const std::vector<uint32_t>& degree_counts,
        const std::vector<uint32_t>& probe_sizes);

  // The graph in which each row's two halves are consecutive rows, which can be split again.
  Graph halved() const;

  uint32_t rows() const { return static_cast<uint32_t>(split_order_.size()); }
  uint32_t columns() const { return columns_; }
  size_t edge_count() const { return edges_.size(); }

  std::span<const Edge> row(uint32_t row) const { return slice(2 * row, 2 * row + 2); }
  std::span<const Edge> half(uint32_t row, uint32_t which) const {
    return slice(2 * row + which, 2 * row + which + 1);
  }

  // A syndrome lists every row's checks, then those of the rows' first halves in this order.
  const std::vector<uint32_t>& split_order() const { return split_order_; }

  // The probes that are the first halves of the first rows in that order.
  const std::vector<uint32_t>& adopted() const { return adopted_; }

  void check_syndrome_length(size_t count) const;
  // The syndrome's bits from `start` up to `stop`.
  std::vector<uint8_t> syndrome(std::span<const uint32_t> words, size_t stop, size_t start) const;

 private:
  explicit Graph(uint32_t columns) : columns_(columns) {}
  void add_row(std::vector<Edge>& row, Random& random);
  void adopt(const std::vector<uint32_t>& probe_sizes);

  std::span<const Edge> slice(uint32_t from, uint32_t to) const {
    return {edges_.data() + bounds_[from], edges_.data() + bounds_[to]};
  }

  uint32_t columns_;
  std::vector<Edge> edges_;
  std::vector<uint32_t> bounds_{0};  // where each half row starts in edges_
  std::vector<uint32_t> split_order_;
  std::vector<uint32_t> adopted_;
};

}  // namespace leftover::ldpc
