#include "ldpc/graph.h"

#include <algorithm>
#include <bit>
#include <stdexcept>

#include "ldpc/placement.h"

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

Graph::Graph(uint32_t rows, const std::vector<uint32_t>& degree_counts,
             const std::vector<uint32_t>& probe_sizes)
    : columns_(count_columns(rows, degree_counts)) {
  Random random(uint64_t{rows} << 32 | columns_);
  for (std::vector<Edge>& row : place_edges(rows, columns_, degree_counts, random))
    add_row(row, random);
  split_order_ = random.permutation(rows);
  if (!probe_sizes.empty()) adopt(probe_sizes);
}

void Graph::add_row(std::vector<Edge>& row, Random& random) {
  // Neighbours in a row have like degrees, so parting each pair gives two like halves.
  for (size_t i = 0; i + 1 < row.size(); i += 2)
    if (random.below(2)) std::swap(row[i], row[i + 1]);
  for (size_t which = 0; which < 2; ++which) {
    for (size_t i = which; i < row.size(); i += 2) edges_.push_back(row[i]);
    bounds_.push_back(static_cast<uint32_t>(edges_.size()));
  }
}

Graph Graph::halved() const {
  if (rows() > kMaxColumns) throw std::invalid_argument("unusable number of rows");
  Graph finer(columns_);
  Random random(rows());
  for (uint32_t i = 0; i < 2 * rows(); ++i) {
    std::vector<Edge> row(slice(i, i + 1).begin(), slice(i, i + 1).end());
    finer.add_row(row, random);
  }
  finer.split_order_ = random.permutation(2 * rows());
  return finer;
}

// Renaming and rotating columns leaves a code as good as it was. So any edges of one row can be
// made to sum to a probe, provided that their columns serve no other probe.
void Graph::adopt(const std::vector<uint32_t>& probe_sizes) {
  constexpr uint32_t kUnnamed = UINT32_MAX;
  std::vector<uint32_t> names(columns_, kUnnamed), rotations(columns_);
  std::vector<bool> taken(columns_);
  uint64_t first = 0;
  for (uint32_t probe = 0; probe < probe_sizes.size(); first += probe_sizes[probe++]) {
    const uint32_t size = probe_sizes[probe];
    if (adopted_.size() == rows() || first + size > columns_) break;
    const uint32_t row = split_order_[adopted_.size()];
    Edge *begin = edges_.data() + bounds_[2 * row], *end = edges_.data() + bounds_[2 * row + 2];
    const auto is_free = [&](Edge edge) { return names[edge.column] == kUnnamed; };
    const auto free = static_cast<uint64_t>(std::count_if(begin, end, is_free));
    if (size == 0 || size > free || size == end - begin) continue;

    // Columns are in the order of their degrees, so evenly spaced ones are a fair sample.
    std::sort(begin, end, [](Edge a, Edge b) { return a.column < b.column; });
    uint64_t place = probe * uint64_t{2654435761} % free;
    Edge* chosen = begin;
    for (Edge* edge = begin; edge != end; ++edge) {
      if (!is_free(*edge) || (place += size) < free) continue;
      place -= free;
      names[edge->column] = static_cast<uint32_t>(first + (chosen - begin));
      taken[names[edge->column]] = true;
      rotations[edge->column] = edge->shift;
      std::swap(*edge, *chosen++);
    }
    bounds_[2 * row + 1] = bounds_[2 * row] + size;
    adopted_.push_back(probe);
  }
  uint32_t next = 0;
  for (uint32_t& name : names) {
    if (name != kUnnamed) continue;
    while (taken[next]) ++next;
    name = next++;
  }
  for (Edge& edge : edges_)
    edge = {names[edge.column], (edge.shift - rotations[edge.column]) % kLanes};
}

void Graph::check_syndrome_length(size_t count) const {
  if (count > size_t{2} * kLanes * rows())
    throw std::invalid_argument("the syndrome is longer than this code's longest");
}

std::vector<uint8_t> Graph::syndrome(std::span<const uint32_t> words, size_t stop,
                                     size_t start) const {
  if (words.size() != columns_) throw std::invalid_argument("need one word for each column");
  if (start > stop) throw std::invalid_argument("the syndrome ends before it starts");
  check_syndrome_length(stop);
  std::vector<uint8_t> bits(stop - start);
  for (size_t bit = start; bit < stop;) {
    const auto i = static_cast<uint32_t>(bit / kLanes);
    const uint32_t sum = parities(i < rows() ? row(i) : half(split_order_[i - rows()], 0), words);
    for (const size_t end = std::min(size_t{i + 1} * kLanes, stop); bit < end; ++bit)
      bits[bit - start] = sum >> bit % kLanes & 1;
  }
  return bits;
}

}  // namespace leftover::ldpc
