#include "polar/transform.h"

#include <vector>

namespace leftover::polar {

void transform(const uint8_t* bits, size_t length, uint8_t* out) {
  std::vector<uint32_t> words(blocks_in(length));
  for (size_t i = 0; i < length; ++i) words[i / kBlock] |= uint32_t(bits[i] & 1) << slot(i);
  transform_blocks(words.data(), words.size(), 1);

  uint32_t hash = 0;
  for (size_t block = 0; block < words.size(); ++block) {
    uint32_t word = words[block];
    // A partial block is left plain, so that its padding stays zero.
    if ((block + 1) * kBlock <= length) word ^= hash;
    hash = absorb(hash, words[block]);
    word ^= word >> 1 & 0x55555555;
    word ^= word >> 2 & 0x33333333;
    word ^= word >> 4 & 0x0f0f0f0f;
    word ^= word >> 8 & 0x00ff00ff;
    words[block] = word ^ word >> 16;
  }
  for (size_t i = 0; i < length; ++i) out[i] = words[i / kBlock] >> slot(i) & 1;
}

}  // namespace leftover::polar
