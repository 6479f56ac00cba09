#include "hashing/formats.h"

#include <algorithm>

namespace leftover::hashing {
namespace {

constexpr size_t kWordsPerPoll = size_t{1} << 18;

Word low_bits(Word word, size_t count) {
  return count < 64 ? word & ((Word{1} << count) - 1) : word;
}

}  // namespace

void Converter::read_words(const uint8_t* bytes, unsigned skip, size_t words, Word* out) {
  if (format_ == Format::packed)
    kernels_.read_packed(bytes, skip, words, out);
  else
    only_bits_ &= kernels_.pack(bytes, words, out);
}

void Converter::write_words(const Word* in, size_t words, uint8_t* bytes) const {
  (format_ == Format::packed ? kernels_.write_packed : kernels_.unpack)(in, words, bytes);
}

void Converter::read(std::span<const uint8_t> from, size_t first, size_t count, Word* out) {
  if (count == 0) return;
  const bool packed = format_ == Format::packed;
  const unsigned skip = packed ? first % 8 : 0;
  from = from.first(byte_count(format_, first + count)).subspan(packed ? first / 8 : first);

  // The last two words go through a padded copy, so that no kernel reads beyond `from`.
  const size_t words = ceil_div(count, 64), direct = words - std::min<size_t>(words, 2);
  for (size_t at = 0; at < direct; at += kWordsPerPoll) {
    if (at > 0) poll_();
    read_words(&from[at * bytes_per_word()], skip, std::min(kWordsPerPoll, direct - at), out + at);
  }
  uint8_t padded[128] = {};
  std::copy(from.begin() + direct * bytes_per_word(), from.end(), padded);
  read_words(padded, skip, words - direct, out + direct);
  out[words - 1] = low_bits(out[words - 1], count - 64 * (words - 1));
}

void Converter::write(const Word* words, size_t count, std::span<uint8_t> out) const {
  const size_t whole = count / 64;
  for (size_t at = 0; at < whole; at += kWordsPerPoll) {
    if (at > 0) poll_();
    write_words(words + at, std::min(kWordsPerPoll, whole - at), &out[at * bytes_per_word()]);
  }
  if (count % 64 == 0) return;
  const Word last = low_bits(words[whole], count % 64);
  uint8_t bytes[64];
  write_words(&last, 1, bytes);
  std::copy_n(bytes, byte_count(format_, count % 64), &out[whole * bytes_per_word()]);
}

}  // namespace leftover::hashing
