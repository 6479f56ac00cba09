#include "polar/decoder.h"

#include <utility>

#include "polar/block_decoder.h"
#include "polar/buffer.h"
#include "polar/rows.h"
#include "polar/vectorised.h"

namespace leftover::polar {
namespace {

class Decoder {
 public:
  Decoder(const uint8_t* transformed, size_t length, size_t capacity);
  void run(Llr ratio);
  std::vector<uint8_t> lightest(size_t count);

 private:
  // The node now being decoded at one depth of the tree, and its left sibling's result.
  struct Level {
    Buffer<Llr> ratios;
    Buffer<uint32_t> words, left_words;
    Origins origins, left_origins;
  };

  void node(size_t depth, size_t first, size_t blocks);
  void free_node(Level& here, size_t first, size_t blocks);
  void block_node(Level& here, size_t block);
  void inherit_hashes(const Origins& origins);
  bool all_free(size_t first, size_t end) const {
    return std::all_of(known_.begin() + first, known_.begin() + end, [](auto k) { return k == 0; });
  }

  size_t length_;
  std::vector<uint32_t> known_, values_;  // one word a block; padding is known to be zero
  PathList paths_;
  BlockDecoder block_decoder_;
  std::vector<Level> levels_;
  std::vector<uint32_t> hashes_, spare_hashes_;
  std::vector<Llr> weakest_;
  Buffer<uint32_t> spare_words_;
};

Decoder::Decoder(const uint8_t* transformed, size_t length, size_t capacity)
    : length_(length),
      known_(blocks_in(length), ~uint32_t{0}),
      values_(known_.size()),
      paths_(capacity),
      block_decoder_(paths_, capacity),
      hashes_(capacity),
      spare_hashes_(capacity),
      weakest_(capacity),
      spare_words_(buffer<uint32_t>(capacity * known_.size())) {
  for (size_t i = 0; i < length; ++i) {
    known_[i / kBlock] ^= uint32_t(transformed[i] == kUnknown) << i % kBlock;
    values_[i / kBlock] |= uint32_t(transformed[i] == 1) << i % kBlock;
  }
  for (size_t blocks = known_.size();; blocks = left_blocks(blocks)) {
    const size_t rows = levels_.empty() ? 1 : capacity;
    levels_.push_back({buffer<Llr>(rows * blocks * kBlock), buffer<uint32_t>(capacity * blocks),
                       buffer<uint32_t>(capacity * blocks), Origins(capacity), Origins(capacity)});
    if (blocks == 1) break;
  }
}

void Decoder::run(Llr ratio) {
  for (size_t i = 0; i < known_.size() * kBlock; ++i)
    levels_[0].ratios[i / kBlock * kBlock + slot(i)] = i < length_ ? ratio : kCertain;
  node(0, 0, known_.size());
}

void Decoder::node(size_t depth, size_t first, size_t blocks) {
  Level& here = levels_[depth];
  if (all_free(first, first + blocks)) return free_node(here, first, blocks);
  if (blocks == 1) return block_node(here, first);

  Level& child = levels_[depth + 1];
  const size_t left = left_blocks(blocks), right = blocks - left;
  vectorised<rows::left_ratios>(here.ratios.get(), child.ratios.get(), left, right, paths_.size());
  node(depth + 1, first, left);
  std::swap(child.words, child.left_words);
  std::swap(child.origins, child.left_origins);

  vectorised<rows::right_ratios>(here.ratios.get(), &child.left_origins, child.left_words.get(),
                                 child.ratios.get(), left, right, paths_.size());
  node(depth + 1, first + left, right);

  vectorised<rows::join_words>(child.left_words.get(), &child.origins, child.words.get(),
                               here.words.get(), left, right, paths_.size());
  here.origins.chain(child.left_origins, child.origins, paths_.size());
}

void Decoder::free_node(Level& here, size_t first, size_t blocks) {
  const Llr* ratios = here.ratios.get();
  uint32_t *words = here.words.get(), *spare = spare_words_.get();
  vectorised<rows::weigh>(ratios, paths_.costs(), weakest_.data(), blocks, paths_.size());
  vectorised<rows::likeliest_words>(ratios, spare, blocks * paths_.size());

  const auto& flips = paths_.branch(ratios, blocks * kBlock, weakest_.data(), here.origins);
  for (size_t path = 0; path < paths_.size(); ++path) {
    const uint32_t* row = spare + here.origins[path] * blocks;
    for (size_t i = 0; i < blocks; ++i) words[path * blocks + i] = row[i];
  }
  for (const auto flip : flips)
    words[flip.path * blocks + flip.position / kBlock] ^= uint32_t{1} << flip.position % kBlock;

  // The hash is needed only while a whole block with known bits is still to come.
  if (all_free(first, length_ / kBlock)) return;
  inherit_hashes(here.origins);
  vectorised<rows::absorb_words>(words, spare, hashes_.data(), blocks, paths_.size());
}

void Decoder::block_node(Level& here, size_t block) {
  if ((block + 1) * kBlock > length_) std::fill(hashes_.begin(), hashes_.end(), 0);
  vectorised<rows::add_hashes>(here.ratios.get(), hashes_.data(), block_decoder_.input(),
                               paths_.size());
  uint32_t* words = here.words.get();
  block_decoder_.decode(known_[block], values_[block], words, here.origins);
  inherit_hashes(here.origins);
  uint32_t* hashes = hashes_.data();
  for (size_t path = 0, size = paths_.size(); path < size; ++path) {
    words[path] ^= hashes[path];
    hashes[path] = absorb(hashes[path], words[path]);
  }
}

void Decoder::inherit_hashes(const Origins& origins) {
  if (origins.unchanged()) return;
  for (size_t path = 0; path < paths_.size(); ++path)
    spare_hashes_[path] = hashes_[origins.data()[path]];
  std::swap(hashes_, spare_hashes_);
}

std::vector<uint8_t> Decoder::lightest(size_t count) {
  const size_t blocks = known_.size();
  const uint32_t* words = levels_[0].words.get();
  std::vector<uint64_t> ranking(paths_.size());
  vectorised<rows::count_ones>(words, ranking.data(), blocks, paths_.size());
  count = std::min(count, ranking.size());
  std::partial_sort(ranking.begin(), ranking.begin() + count, ranking.end());

  std::vector<uint8_t> strings(count * length_);
  for (size_t rank = 0; rank < count; ++rank) {
    const uint32_t* row = words + uint32_t(ranking[rank]) * blocks;
    for (size_t block = 0; block < blocks; ++block)
      for (uint32_t word = row[block]; word != 0; word &= word - 1)
        strings[rank * length_ + block * kBlock + slot(std::countr_zero(word))] = 1;
  }
  return strings;
}

}  // namespace

std::vector<uint8_t> decode(const uint8_t* transformed, size_t length, Llr ratio, size_t list_size,
                            size_t count) {
  Decoder decoder(transformed, length, list_size);
  decoder.run(ratio);
  return decoder.lightest(count);
}

}  // namespace leftover::polar
