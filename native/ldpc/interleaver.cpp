#include "ldpc/interleaver.h"

#include <stdexcept>

#include "ldpc/graph.h"
#include "ldpc/random.h"

namespace leftover::ldpc {

Interleaver::Interleaver(uint64_t length, uint32_t frames) : length_(length), frames_(frames) {
  if (frames == 0 || frames > 256 || length < frames ||
      length > uint64_t{frames} * kMaxColumns * kLanes)
    throw std::invalid_argument("unusable length or number of frames");
  Random random(length);
  // A last, partial group keeps the last place, which is padding in the frames that it misses.
  const auto whole_groups = static_cast<uint32_t>(length / frames);
  places_ = random.permutation(whole_groups);
  if (length % frames) places_.push_back(whole_groups);
  rotations_.resize(places_.size());
  if (frames > 1)
    for (uint32_t group = 0; group < whole_groups; ++group)
      rotations_[group] = static_cast<uint8_t>(random.below(frames));
}

uint32_t Interleaver::frame_length(uint32_t frame) const {
  if (frame >= frames_) throw std::invalid_argument("no such frame");
  return static_cast<uint32_t>(length_ / frames_ + (frame < length_ % frames_));
}

size_t Interleaver::word_count() const { return (places_.size() + kLanes - 1) / kLanes; }

void Interleaver::check_length(size_t length) const {
  if (length != length_) throw std::invalid_argument("the block has the wrong length");
}

std::vector<uint32_t> Interleaver::gather(std::span<const uint8_t> bits, uint32_t frame) const {
  check_length(bits.size());
  std::vector<uint32_t> words(word_count());
  for (uint32_t group = 0, groups = frame_length(frame); group < groups; ++group) {
    const uint32_t place = places_[group];
    words[place / kLanes] |= (bits[position(group, frame)] & 1u) << place % kLanes;
  }
  return words;
}

void Interleaver::flip(std::span<uint8_t> bits, uint32_t frame,
                       std::span<const uint32_t> words) const {
  check_length(bits.size());
  if (words.size() != word_count()) throw std::invalid_argument("the frame has the wrong length");
  for (uint32_t group = 0, groups = frame_length(frame); group < groups; ++group) {
    const uint32_t place = places_[group];
    if (words[place / kLanes] >> place % kLanes & 1) bits[position(group, frame)] ^= 1;
  }
}

}  // namespace leftover::ldpc
