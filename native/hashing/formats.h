// Bit strings of any length and offset, between the callers' formats and words.
#pragma once

#include "hashing/kernels.h"

namespace leftover::hashing {

class Converter {
 public:
  Converter(Format format, const Kernels& kernels, const Poll& poll)
      : format_(format), kernels_(kernels), poll_(poll) {}

  // Bits [first, first + count) of `from`, padded with zeros to whole words.
  void read(std::span<const uint8_t> from, size_t first, size_t count, Word* out);

  // The first `count` bits of `words`. A last packed byte is padded with zeros.
  void write(const Word* words, size_t count, std::span<uint8_t> out) const;

  bool read_only_bits() const { return only_bits_; }

 private:
  size_t bytes_per_word() const { return format_ == Format::packed ? 8 : 64; }
  void read_words(const uint8_t* bytes, unsigned skip, size_t words, Word* out);
  void write_words(const Word* in, size_t words, uint8_t* bytes) const;

  Format format_;
  const Kernels& kernels_;
  const Poll& poll_;
  bool only_bits_ = true;
};

constexpr size_t byte_count(Format format, size_t bits) {
  return format == Format::packed ? ceil_div(bits, 8) : bits;
}

}  // namespace leftover::hashing
