#include "ldpc/decoder.h"

#include <algorithm>
#include <array>
#include <bit>
#include <stdexcept>
#include <utility>

#include "ldpc/check_rule.h"

namespace leftover::ldpc {
namespace {

// More than all of a column's messages can outweigh, and too little for them to overflow.
constexpr int16_t kCertain = 16000;
static_assert(kMaxDegree * kMaxMessage < kCertain && 2 * kCertain < INT16_MAX);

uint32_t pack(std::span<const uint8_t> bits) {
  uint32_t word = 0;
  for (size_t i = 0; i < bits.size(); ++i) word |= (bits[i] & 1u) << i;
  return word;
}

// Which bit of half a word belongs to each lane. Loops over it become vector code.
constexpr auto kLaneBits = [] {
  std::array<uint16_t, kLanes / 2> bits{};
  for (size_t lane = 0; lane < bits.size(); ++lane) bits[lane] = static_cast<uint16_t>(1 << lane);
  return bits;
}();

void add_parities(Lanes<int16_t>& targets, uint32_t parities) {
  for (uint32_t first = 0; first < kLanes; first += kLanes / 2) {
    const auto half = static_cast<uint16_t>(parities >> first);
    for (uint32_t lane = 0; lane < kLanes / 2; ++lane)
      targets.lane[first + lane] ^= half & kLaneBits[lane] ? kOdd : kEven;
  }
}

int weakest(const Lanes<int16_t>& beliefs) {
  int16_t least = INT16_MAX;
  for (int16_t belief : beliefs.lane) least = std::min(least, std::max<int16_t>(belief, -belief));
  return least;
}

int checked_prior(int prior) {
  if (prior < 1 || prior > kMaxMessage) throw std::invalid_argument("the prior is out of range");
  return prior;
}

}  // namespace

Decoder::Decoder(const Graph& graph, uint32_t length, std::span<const uint8_t> syndrome, int prior)
    : syndrome_length_(syndrome.size()),
      graph_edges_(graph.edge_count()),
      prior_(checked_prior(prior)),
      last_shifts_(graph.columns()),
      live_edges_(graph.columns()) {
  graph.check_syndrome_length(syndrome.size());
  if (syndrome.size() < size_t{graph.rows()} * kLanes)
    throw std::invalid_argument("the syndrome is shorter than this code's shortest");
  if (length > graph.columns() * kLanes) throw std::invalid_argument("the frame is too long");

  add_layers(graph, syndrome);
  make_shifts_relative();
  for (Edge edge : work_.edges) ++live_edges_[edge.column];
  work_.edges.resize(work_.edges.size() + kLookAhead);
  work_.messages.resize(work_.edges.size());
  work_.scratch.resize(4 * size_t{*std::max_element(work_.degrees.begin(), work_.degrees.end())});

  Lanes<int16_t> priors;
  std::fill_n(priors.lane, kLanes, prior);
  work_.beliefs.assign(graph.columns(), priors);
  for (uint32_t bit = length; bit < graph.columns() * kLanes; ++bit)
    work_.beliefs[bit / kLanes].lane[lane_of(bit)] = kCertain;
}

void Decoder::add_layer(std::span<const Edge> edges, uint32_t parities, uint32_t known_lanes,
                        Head head) {
  if (!known_lanes) return;
  heads_.push_back(head);
  work_.degrees.push_back(static_cast<uint32_t>(edges.size()));
  work_.edges.insert(work_.edges.end(), edges.begin(), edges.end());
  Lanes<int16_t>& targets = work_.targets.emplace_back();
  for (uint32_t lane = 0; lane < kLanes; ++lane) {
    targets.lane[lane] = parities >> lane & 1 ? kOdd : kEven;
    if (!(known_lanes >> lane & 1)) targets.lane[lane] = kMuted;
  }
}

// A check whose first half is in the syndrome too becomes two checks.
void Decoder::add_layers(const Graph& graph, std::span<const uint8_t> syndrome) {
  std::vector<std::span<const uint8_t>> first_halves(graph.rows());
  auto rest = syndrome.subspan(size_t{graph.rows()} * kLanes);
  for (uint32_t row : graph.split_order()) {
    first_halves[row] = rest.first(std::min<size_t>(kLanes, rest.size()));
    rest = rest.subspan(first_halves[row].size());
  }
  // One row may be partly split, and then appears twice.
  work_.edges.reserve(graph.edge_count() + graph.row(0).size() + 2 * kLookAhead);
  for (uint32_t row = 0; row < graph.rows(); ++row) {
    const uint32_t whole = pack(syndrome.subspan(size_t{row} * kLanes, kLanes));
    const uint32_t half = pack(first_halves[row]);
    const auto split = static_cast<uint32_t>((uint64_t{1} << first_halves[row].size()) - 1);
    const auto head = static_cast<uint32_t>(graph.half(row, 0).size());
    add_layer(graph.row(row), whole, ~split, {row, head});
    add_layer(graph.half(row, 0), half, split, {row, 0});
    add_layer(graph.half(row, 1), whole ^ half, split, {row, 0});
  }
}

void Decoder::extend(const Graph& graph, std::span<const uint8_t> more, int prior) {
  if (graph.edge_count() != graph_edges_ || graph.rows() != heads_.back().row + 1)
    throw std::invalid_argument("this decoder belongs to another graph");
  if (syndrome_length_ % kLanes || more.size() % kLanes)
    throw std::invalid_argument("a decoder is extended by whole rows");
  graph.check_syndrome_length(syndrome_length_ + more.size());
  const int change = checked_prior(prior) - prior_;
  prior_ = prior;
  for (Lanes<int16_t>& column : work_.beliefs)
    for (int16_t& belief : column.lane) belief = static_cast<int16_t>(belief + change);

  std::vector<std::span<const uint8_t>> first_halves(graph.rows());
  for (; !more.empty(); more = more.subspan(kLanes), syndrome_length_ += kLanes) {
    const uint32_t row = graph.split_order()[syndrome_length_ / kLanes - graph.rows()];
    first_halves[row] = more.first(kLanes);
  }
  const auto heads = std::exchange(heads_, {});
  const auto degrees = std::exchange(work_.degrees, {});
  const auto targets = std::exchange(work_.targets, {});
  for (size_t layer = 0; layer < heads.size(); ++layer) {
    Head head = heads[layer];
    uint32_t degree = degrees[layer], parities = 0;
    if (!first_halves[head.row].empty()) {
      parities = pack(first_halves[head.row]) ^ head.removed;
      degree -= head.degree;
      work_.degrees.push_back(std::exchange(head.degree, 0));  // a half has no head of its own
      heads_.push_back(head);
      add_parities(work_.targets.emplace_back(), parities);
    }
    heads_.push_back(head);
    work_.degrees.push_back(degree);
    add_parities(work_.targets.emplace_back(targets[layer]), parities);
  }
}

void Decoder::make_shifts_relative() {
  for (Edge edge : work_.edges) last_shifts_[edge.column] = edge.shift;
  for (Edge& edge : work_.edges) {
    const uint32_t shift = edge.shift;
    edge.shift = (shift - last_shifts_[edge.column]) % kLanes;
    last_shifts_[edge.column] = static_cast<uint8_t>(shift);
  }
}

std::vector<uint32_t> Decoder::doubtful(int limit, size_t count) const {
  std::vector<std::pair<int, uint32_t>> found;
  for (uint32_t column = 0; column < work_.beliefs.size(); ++column) {
    if (weakest(work_.beliefs[column]) >= limit) continue;
    for (uint32_t bit = column * kLanes; bit < (column + 1) * kLanes; ++bit)
      if (const int size = std::abs(work_.beliefs[column].lane[lane_of(bit)]); size < limit)
        found.emplace_back(size, bit);
  }
  std::sort(found.begin(), found.end());
  std::vector<uint32_t> bits(std::min(count, found.size()));
  for (size_t i = 0; i < bits.size(); ++i) bits[i] = found[i].second;
  return bits;
}

void Decoder::pin(std::span<const uint32_t> bits, std::span<const uint8_t> values) {
  if (bits.size() != values.size()) throw std::invalid_argument("need one value for each bit");
  for (size_t i = 0; i < bits.size(); ++i) {
    if (bits[i] / kLanes >= work_.beliefs.size()) throw std::invalid_argument("no such bit");
    work_.beliefs[bits[i] / kLanes].lane[lane_of(bits[i])] = values[i] ? -kCertain : kCertain;
  }
}

void Decoder::prune(int certainty) {
  std::vector<uint8_t> settled(live_edges_.size());
  size_t saving = 0;
  for (size_t column = 0; column < settled.size(); ++column) {
    if (live_edges_[column] <= 3) continue;
    settled[column] = weakest(work_.beliefs[column]) >= certainty;
    saving += settled[column] * live_edges_[column];
  }
  if (saving * 7 > edge_count()) remove_columns(settled);
}

// A removed column's bits move into the targets of its checks.
void Decoder::remove_columns(const std::vector<uint8_t>& settled) {
  std::vector<uint32_t> words(settled.size());  // in the lane order of the column's latest edge
  for (uint32_t column = 0; column < settled.size(); ++column) {
    if (!settled[column]) continue;
    words[column] = signs(column);
    live_edges_[column] = 0;
  }
  // Plain pointers, since a store of bytes would make the compiler reload each vector's own.
  Edge* const edges = work_.edges.data();
  Lanes<int8_t>* const messages = work_.messages.data();
  const uint8_t* const is_settled = settled.data();
  uint32_t* const latest = words.data();
  size_t next = 0, kept = 0;
  // Keeps those of the next `count` edges that stay, and gives the parities of the others.
  const auto thin = [&](uint32_t count) {
    uint32_t parities = 0;
    size_t from = next, to = kept;
    for (const size_t end = from + count; from < end; ++from) {
      __builtin_prefetch(messages + from + kLookAhead);
      const Edge edge = edges[from];
      parities ^= latest[edge.column] = std::rotr(latest[edge.column], edge.shift);
      edges[to] = edge;
      messages[to] = messages[from];
      to += !is_settled[edge.column];
    }
    next = from, kept = to;
    return parities;
  };
  for (size_t layer = 0; layer < work_.degrees.size(); ++layer) {
    Head& head = heads_[layer];
    const size_t first_kept = kept;
    const uint32_t rest = work_.degrees[layer] - head.degree, parities = thin(head.degree);
    head.removed ^= parities;
    head.degree = static_cast<uint32_t>(kept - first_kept);
    add_parities(work_.targets[layer], parities ^ thin(rest));
    work_.degrees[layer] = static_cast<uint32_t>(kept - first_kept);
  }
  work_.edges.resize(kept + kLookAhead);
}

uint32_t Decoder::signs(uint32_t column) const {
  const int16_t* beliefs = work_.beliefs[column].lane;
  uint16_t low = 0, high = 0;
  for (uint32_t lane = 0; lane < kLanes / 2; ++lane) {
    low |= (beliefs[lane] >> 15) & kLaneBits[lane];
    high |= (beliefs[lane + kLanes / 2] >> 15) & kLaneBits[lane];
  }
  return uint32_t{high} << 16 | low;
}

std::vector<uint32_t> Decoder::errors() const {
  std::vector<uint32_t> words(work_.beliefs.size());
  for (uint32_t column = 0; column < words.size(); ++column)
    words[column] = std::rotl(signs(column), last_shifts_[column]);
  return words;
}

std::vector<int16_t> Decoder::beliefs() const {
  std::vector<int16_t> llrs(work_.beliefs.size() * kLanes);
  for (size_t column = 0; column < work_.beliefs.size(); ++column) {
    const int16_t* lanes = work_.beliefs[column].lane;
    std::rotate_copy(lanes, lanes + lane_of(column * kLanes), lanes + kLanes,
                     llrs.begin() + column * kLanes);
  }
  return llrs;
}

}  // namespace leftover::ldpc
