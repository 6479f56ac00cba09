#include "ldpc/placement.h"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <stdexcept>

namespace leftover::ldpc {
namespace {

// Columns up to this degree form the light codewords and trapping sets behind error floors.
constexpr uint32_t kLightDegree = 4;
// Light columns also avoid cycles that close through this many links of the degree-2 chain.
constexpr int kChainReach = 2;
// A column avoids closing a cycle of its own through this many links.
constexpr int kOwnChainReach = 12;
// Heavier columns avoid 4-cycles until this many pairs of edges are placed. In larger graphs such
// cycles are too sparse to matter.
constexpr uint64_t kPairBudget = 100'000;
constexpr uint32_t kTableBits = 20;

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

// A cost for each of the 32 shifts, bit-sliced: bit s of plane p is bit p of shift s's cost.
class Costs {
 public:
  void add(uint32_t shifts, int log_cost) {
    for (int plane = log_cost; plane < kPlanes; ++plane) {
      const uint32_t carry = planes_[plane] & shifts;
      planes_[plane] ^= shifts;
      shifts = carry;
    }
  }

  uint32_t cheapest(Random& random) const {
    uint32_t shifts = ~0u;
    for (int plane = kPlanes - 1; plane >= 0; --plane)
      if (shifts & ~planes_[plane]) shifts &= ~planes_[plane];
    for (uint32_t skip = random.below(std::popcount(shifts)); skip; --skip) shifts &= shifts - 1;
    return std::countr_zero(shifts);
  }

 private:
  static constexpr int kPlanes = 12;
  uint32_t planes_[kPlanes] = {};
};

// Two columns form 4-cycles where they join the same two rows with the same difference of shifts.
class ShiftChooser {
 public:
  ShiftChooser(uint32_t rows, Random& random)
      : rows_(rows),
        hashed_(rows > 1u << kTableBits / 2),
        random_(random),
        differences_(hashed_ ? 1u << kTableBits : rows * rows) {}

  void choose(std::span<Socket> column) {
    const bool light = column.size() <= kLightDegree;
    if (!light && (hashed_ || pairs_ > kPairBudget)) {
      for (Socket& socket : column) socket.shift = random_.below(kLanes);
      return;
    }
    for (size_t i = 0; i < column.size(); ++i) {
      Costs costs;
      for (Socket placed : column.first(i))
        add_costs(costs, placed, column[i].row, light ? kChainReach : 0);
      column[i].shift = costs.cheapest(random_);
    }
    record(column);
  }

 private:
  uint32_t& differences(uint32_t from, uint32_t to) {
    if (!hashed_) return differences_[from * rows_ + to];
    return differences_[((from * 0x9e3779b1u >> (32 - kTableBits)) + to) % (1u << kTableBits)];
  }

  void add_costs(Costs& costs, Socket placed, uint32_t row, int reach) {
    const int gap = std::abs(static_cast<int>(placed.row) - static_cast<int>(row));
    if (gap <= kOwnChainReach) costs.add(1u << placed.shift, 2 * kChainReach);
    for (int i = -reach; i <= reach; ++i) {
      for (int j = std::abs(i) - reach; j <= reach - std::abs(i); ++j) {
        const uint32_t from = placed.row + i, to = row + j;
        if (from >= rows_ || to >= rows_) continue;
        if (const uint32_t used = differences(from, to))
          costs.add(std::rotl(used, placed.shift), 2 * (kChainReach - std::abs(i) - std::abs(j)));
      }
    }
  }

  void record(std::span<const Socket> column) {
    for (Socket from : column)
      for (Socket to : column)
        if (from.row != to.row)
          differences(from.row, to.row) |= 1u << (to.shift - from.shift) % kLanes;
    pairs_ += column.size() * (column.size() - 1) / 2;
  }

  uint32_t rows_;
  bool hashed_;  // a collision only makes a harmless shift look costly
  Random& random_;
  std::vector<uint32_t> differences_;  // for each two rows, a mask of the differences in use
  uint64_t pairs_ = 0;
};

}  // namespace

std::vector<std::vector<Edge>> place_edges(uint32_t rows, uint32_t columns,
                                           const std::vector<uint32_t>& degree_counts,
                                           Random& random) {
  std::vector<std::vector<Edge>> edges(rows);
  // Degree-2 columns link neighbouring rows, so they form no cycle. The gaps are evenly spread.
  const uint32_t links = degree_counts.size() > 2 ? degree_counts[2] : 0;
  if (links >= rows) throw std::invalid_argument("too many columns of degree 2");
  for (uint32_t link = 0; link < links; ++link) {
    const size_t row = uint64_t{link} * (rows - 1) / links;
    edges[row].push_back({link, 0});
    edges[row + 1].push_back({link, 0});
  }
  RowDealer dealer(rows, random);
  ShiftChooser chooser(rows, random);
  for (uint32_t degree = 3; degree < degree_counts.size(); ++degree) {
    std::vector<Socket> column(degree);
    for (uint32_t i = 0; i < degree_counts[degree]; ++i) {
      dealer.deal(column);
      chooser.choose(column);
      --columns;
      for (Socket socket : column) edges[socket.row].push_back({columns, socket.shift});
    }
  }
  return edges;
}

}  // namespace leftover::ldpc
