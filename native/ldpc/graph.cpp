#include "ldpc/graph.h"

#include <algorithm>
#include <bit>
#include <stdexcept>

#include "ldpc/placement.h"
#include "ldpc/random.h"

namespace leftover::ldpc {
namespace {

uint32_t count_columns(uint32_t rows, const std::vector<uint32_t>& degree_counts) {
  if (rows < 2 || rows > kMaxColumns) throw std::invalid_argument("unusable number of rows");
  uint64_t columns = 0;
  for (size_t degree = 0; degree < degree_counts.size(); ++degree) {
    if (degree_counts[degree] && (degree < 2 || degree > std::min(rows, kMaxDegree)))
      throw std::invalid_argument("unusable column degree");
    columns += degree_counts[degree];
  }
  if (columns == 0 || columns > kMaxColumns)
    throw std::invalid_argument("unusable number of columns");
  return static_cast<uint32_t>(columns);
}

uint32_t parities(std::span<const Edge> edges, std::span<const uint32_t> words) {
  uint32_t sum = 0;
  for (Edge edge : edges) sum ^= std::rotr(words[edge.column], edge.shift);
  return sum;
}

}  // namespace

Graph::Graph(uint32_t rows, const std::vector<uint32_t>& degree_counts)
    : columns_(count_columns(rows, degree_counts)) {
  Random random(uint64_t{rows} << 32 | columns_);
  bounds_.push_back(0);
  for (std::vector<Edge>& row : place_edges(rows, columns_, degree_counts, random)) {
    // Neighbours in a row have like degrees, so parting each pair gives two like halves.
    for (size_t i = 0; i + 1 < row.size(); i += 2)
      if (random.below(2)) std::swap(row[i], row[i + 1]);
    for (size_t which = 0; which < 2; ++which) {
      for (size_t i = which; i < row.size(); i += 2) edges_.push_back(row[i]);
      bounds_.push_back(static_cast<uint32_t>(edges_.size()));
    }
  }
  split_order_ = random.permutation(rows);
}

void Graph::check_syndrome_length(size_t count) const {
  if (count > size_t{2} * kLanes * rows())
    throw std::invalid_argument("the syndrome is longer than this code's longest");
}

std::vector<uint8_t> Graph::syndrome(std::span<const uint32_t> words, size_t count) const {
  if (words.size() != columns_) throw std::invalid_argument("need one word for each column");
  check_syndrome_length(count);
  std::vector<uint8_t> bits(count);
  for (uint32_t i = 0; size_t{i} * kLanes < count; ++i) {
    const uint32_t sum = parities(i < rows() ? row(i) : half(split_order_[i - rows()], 0), words);
    const size_t first = size_t{i} * kLanes, lanes = std::min<size_t>(kLanes, count - first);
    for (size_t lane = 0; lane < lanes; ++lane) bits[first + lane] = sum >> lane & 1;
  }
  return bits;
}

}  // namespace leftover::ldpc
