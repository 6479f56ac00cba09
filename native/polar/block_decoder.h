// List decoding inside one block of 32 bits. All paths' rows lie end to end, with partners side by
// side, so each step is one flat loop however short the rows are.
#pragma once

#include <array>
#include <vector>

#include "polar/path_list.h"
#include "polar/transform.h"

namespace leftover::polar {

class BlockDecoder {
 public:
  BlockDecoder(PathList& paths, size_t capacity);

  // Where the caller puts each path's 32 ratios.
  Llr* input() { return levels_[kBlockLevel].ratios.data(); }

  // Bit i of `known` says that the block's i-th transformed bit is bit i of `values`. Writes each
  // surviving path's block to `words`.
  void decode(uint32_t known, uint32_t values, uint32_t* words, Origins& origins);

 private:
  struct Level {
    Level(size_t capacity, size_t width);
    std::vector<Llr> ratios;
    std::vector<uint8_t> bits, left_bits;
    Origins origins, left_origins;
  };

  template <int K>
  void node(uint32_t known, uint32_t values);
  template <int K>
  void known_node(uint32_t values);
  template <int K>
  void free_node();

  PathList& paths_;
  std::vector<Level> levels_;
  std::array<std::vector<Llr>, 4> spare_ratios_;
  std::vector<uint8_t> spare_bits_;
};

}  // namespace leftover::polar
