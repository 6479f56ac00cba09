// Spreads a block over frames, and over the places in a frame, to break up drifts and bursts.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace leftover::ldpc {

// Each group of `frames` consecutive bits gives one bit to every frame, in a pseudorandom rotation.
class Interleaver {
 public:
  Interleaver(uint64_t length, uint32_t frames);

  // How many bits a frame holds. They fill its first places, and zeros pad the last word.
  uint32_t frame_length(uint32_t frame) const;

  std::vector<uint32_t> gather(std::span<const uint8_t> bits, uint32_t frame) const;

  // Flips those bits of the block that are set in a frame's `words`.
  void flip(std::span<uint8_t> bits, uint32_t frame, std::span<const uint32_t> words) const;

 private:
  size_t word_count() const;
  void check_length(size_t length) const;

  size_t position(uint32_t group, uint32_t frame) const {
    const uint32_t offset = frame + rotations_[group];
    return size_t{group} * frames_ + (offset < frames_ ? offset : offset - frames_);
  }

  uint64_t length_;
  uint32_t frames_;
  std::vector<uint32_t> places_;  // of each group's bit in its frame
  std::vector<uint8_t> rotations_;
};

}  // namespace leftover::ldpc
