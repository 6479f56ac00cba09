// Looks for a sparse error pattern with a given syndrome, one iteration at a time.
#pragma once

#include <span>
#include <vector>

#include "ldpc/graph.h"
#include "ldpc/sweep.h"

namespace leftover::ldpc {

class Decoder {
 public:
  // The first `length` bits start from the LLR `prior`; the rest are padding, known to be zero.
  Decoder(const Graph& graph, uint32_t length, std::span<const uint8_t> syndrome, int prior);

  Progress iterate() { return sweep(work_); }

  // Takes the next whole rows of the syndrome and a new prior, and keeps all messages.
  void extend(const Graph& graph, std::span<const uint8_t> more, int prior);

  // At most `count` bits whose LLRs are below `limit` in size, the most doubtful ones first.
  std::vector<uint32_t> doubtful(int limit, size_t count) const;

  // Makes these bits certain. They must have been doubtful, or their beliefs could overflow.
  void pin(std::span<const uint32_t> bits, std::span<const uint8_t> values);

  // Drops the columns whose LLRs have all reached `certainty`, once that saves enough work.
  void prune(int certainty);

  size_t edge_count() const { return work_.edges.size() - kLookAhead; }

  // The present best guess, one word for each column.
  std::vector<uint32_t> errors() const;

  // Each bit's LLR, negative where it is thought to be an error.
  std::vector<int16_t> beliefs() const;

 private:
  // What it takes to split a layer later.
  struct Head {
    uint32_t row, degree;
    uint32_t removed = 0;  // the parities of its columns that were pruned
  };

  void add_layer(std::span<const Edge> edges, uint32_t parities, uint32_t known_lanes, Head head);
  void add_layers(const Graph& graph, std::span<const uint8_t> syndrome);
  void make_shifts_relative();
  void remove_columns(const std::vector<uint8_t>& settled);
  uint32_t signs(uint32_t column) const;

  uint32_t lane_of(uint32_t bit) const { return (bit - last_shifts_[bit / kLanes]) % kLanes; }

  Workspace work_;
  std::vector<Head> heads_;  // the first half of each layer
  size_t syndrome_length_, graph_edges_;
  int prior_;
  std::vector<uint8_t> last_shifts_;  // each column's rotation between iterations
  std::vector<uint8_t> live_edges_;   // of each column
};

}  // namespace leftover::ldpc
