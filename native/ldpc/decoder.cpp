#include "ldpc/decoder.h"

#include <algorithm>
#include <bit>
#include <stdexcept>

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

}  // namespace

Decoder::Decoder(const Graph& graph, uint32_t length, std::span<const uint8_t> syndrome, int prior)
    : last_shifts_(graph.columns()) {
  graph.check_syndrome_length(syndrome.size());
  if (syndrome.size() < size_t{graph.rows()} * kLanes)
    throw std::invalid_argument("the syndrome is shorter than this code's shortest");
  if (length > graph.columns() * kLanes) throw std::invalid_argument("the frame is too long");
  if (prior < 1 || prior > kMaxMessage) throw std::invalid_argument("the prior is out of range");

  add_layers(graph, syndrome);
  make_shifts_relative();
  work_.edges.resize(work_.edges.size() + kLookAhead);
  work_.messages.resize(work_.edges.size());
  work_.scratch.resize(4 * size_t{*std::max_element(work_.degrees.begin(), work_.degrees.end())});

  Lanes<int16_t> priors;
  std::fill_n(priors.lane, kLanes, prior);
  work_.beliefs.assign(graph.columns(), priors);
  for (uint32_t bit = length; bit < graph.columns() * kLanes; ++bit)
    work_.beliefs[bit / kLanes].lane[lane_of(bit)] = kCertain;
}

void Decoder::add_layer(std::span<const Edge> edges, uint32_t parities, uint32_t known_lanes) {
  if (!known_lanes) return;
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
  work_.edges.reserve(graph.edge_count() + kLookAhead);
  for (uint32_t row = 0; row < graph.rows(); ++row) {
    const uint32_t whole = pack(syndrome.subspan(size_t{row} * kLanes, kLanes));
    const uint32_t half = pack(first_halves[row]);
    const auto split = static_cast<uint32_t>((uint64_t{1} << first_halves[row].size()) - 1);
    add_layer(graph.row(row), whole, ~split);
    add_layer(graph.half(row, 0), half, split);
    add_layer(graph.half(row, 1), whole ^ half, split);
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

std::vector<uint32_t> Decoder::errors() const {
  std::vector<uint32_t> words(work_.beliefs.size());
  for (size_t column = 0; column < words.size(); ++column) {
    uint32_t signs = 0;
    for (uint32_t lane = 0; lane < kLanes; ++lane)
      signs |= uint32_t{work_.beliefs[column].lane[lane] < 0} << lane;
    words[column] = std::rotl(signs, last_shifts_[column]);
  }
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
