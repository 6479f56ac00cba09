#include "ldpc/placement.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <stdexcept>

namespace leftover::ldpc {
namespace {

struct Socket {
  uint32_t row, shift;
};

// Deals rows from one shuffled deck after another, so all rows get the same mix of columns.
class RowDealer {
 public:
  RowDealer(uint32_t rows, Random& random) : rows_(rows), random_(random) {}

  void deal(std::span<Socket> column) {
    size_t from_old_deck = 0;
    for (size_t i = 0; i < column.size(); ++i) {
      if (next_ == deck_.size()) {
        deck_ = random_.permutation(rows_);
        next_ = 0;
        from_old_deck = i;
      }
      const auto is_taken = [&](uint32_t row) {
        return std::any_of(column.begin(), column.begin() + from_old_deck,
                           [row](Socket socket) { return socket.row == row; });
      };
      const auto top = deck_.begin() + next_++;
      std::iter_swap(top, std::find_if_not(top, deck_.end(), is_taken));
      column[i].row = *top;
    }
  }

 private:
  uint32_t rows_;
  Random& random_;
  std::vector<uint32_t> deck_;
  size_t next_ = 0;
};

// Chooses the shifts of degree-3 columns, which with the chain of degree-2 columns form the light
// codewords and trapping sets behind error floors. Two columns close a cycle where they join nearby
// rows with the same difference of shifts, and the fewer links of the chain it takes, the worse.
class ShiftChooser {
 public:
  // The search along the chain reaches further where it meets fewer columns.
  ShiftChooser(uint32_t rows, uint32_t columns, Random& random)
      : reach_(std::clamp<int>(24 * rows / (columns + 1), 2, 24)), random_(random), joins_(rows) {
    for (std::vector<Socket>& joins : joins_) joins.reserve(6 * columns / rows + 2);
  }

  void choose(std::span<Socket> column) {
    for (size_t i = 0; i < column.size(); ++i) {
      Costs costs{};
      for (Socket placed : column.first(i)) add_costs(costs, placed, column[i].row);
      column[i].shift = cheapest(costs);
    }
    for (Socket from : column)
      for (Socket to : column)
        if (from.row != to.row) joins_[from.row].push_back({to.row, to.shift - from.shift});
  }

 private:
  using Costs = std::array<uint32_t, kLanes>;

  uint32_t cost(int links) const { return 1u << (16 * (reach_ - links) / reach_); }

  void add_costs(Costs& costs, Socket placed, int row) const {
    const int start = placed.row, last_row = static_cast<int>(joins_.size()) - 1;
    // With equal shifts, the chain closes a cycle through this column alone.
    if (std::abs(start - row) <= 2 * reach_ + 8) costs[placed.shift] += cost(0);
    const int furthest = std::min(start + reach_, last_row);
    for (int near = std::max(start - reach_, 0); near <= furthest; ++near) {
      const uint32_t spare = reach_ - std::abs(near - start), first = row - spare;
      for (Socket join : joins_[near]) {
        if (join.row - first > 2 * spare) [[likely]]
          continue;
        const int links = std::abs(near - start) + std::abs(static_cast<int>(join.row) - row);
        costs[(placed.shift + join.shift) % kLanes] += cost(links);
      }
    }
  }

  uint32_t cheapest(const Costs& costs) {
    uint32_t least = costs[0];
    for (uint32_t cost : costs) least = std::min(least, cost);
    uint32_t shift = random_.below(kLanes);
    const uint32_t odd_step = 2 * random_.below(kLanes / 2) + 1;
    while (costs[shift] != least) shift = (shift + odd_step) % kLanes;
    return shift;
  }

  int reach_;
  Random& random_;
  std::vector<std::vector<Socket>> joins_;  // from each row: another, and the difference of shifts
};

}  // namespace

std::vector<std::vector<Edge>> place_edges(uint32_t rows, uint32_t columns,
                                           const std::vector<uint32_t>& degree_counts,
                                           Random& random) {
  size_t edge_count = 0;
  for (size_t degree = 0; degree < degree_counts.size(); ++degree)
    edge_count += degree * degree_counts[degree];
  std::vector<std::vector<Edge>> edges(rows);
  for (std::vector<Edge>& row : edges) row.reserve(edge_count / rows + 3);

  // Degree-2 columns link neighbouring rows, so they form no cycle. The gaps are evenly spread.
  const uint32_t links = degree_counts.size() > 2 ? degree_counts[2] : 0;
  if (links >= rows) throw std::invalid_argument("too many columns of degree 2");
  for (uint32_t link = 0; link < links; ++link) {
    const size_t row = uint64_t{link} * (rows - 1) / links;
    edges[row].push_back({link, 0});
    edges[row + 1].push_back({link, 0});
  }
  RowDealer dealer(rows, random);
  ShiftChooser chooser(rows, degree_counts.size() > 3 ? degree_counts[3] : 0, random);
  for (uint32_t degree = 3; degree < degree_counts.size(); ++degree) {
    std::vector<Socket> column(degree);
    for (uint32_t i = 0; i < degree_counts[degree]; ++i) {
      dealer.deal(column);
      if (degree == 3) {
        chooser.choose(column);
      } else {
        // Keeping heavier columns out of 4-cycles makes no measurable difference.
        for (Socket& socket : column) socket.shift = random.below(kLanes);
      }
      --columns;
      for (Socket socket : column) edges[socket.row].push_back({columns, socket.shift});
    }
  }
  return edges;
}

}  // namespace leftover::ldpc
