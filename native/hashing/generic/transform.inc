// Whole transforms: the change of basis, the encoding and the butterflies.

template <Role role>
void transform(const Transform& shape, size_t words, Word* spectrum) {
  const size_t log_words = shape.log_bits - 6, size = size_t{1} << log_words;
  const size_t origin = size << 32, stride = size / 64 / kLanes;
  // Both the conversion and the encoding skip what lies beyond the string.
  const size_t converted = ceil_div(words, kChunkWords) * kChunkWords;
  const size_t rows = 16 * ceil_div(4 * converted, size);
  Vec *const bits = (Vec*)shape.bits, *const values = (Vec*)spectrum;
  const LongConversion<role> conversion{bits + converted / kLanes, shape.poll};

  if constexpr (role == Role::output) {
    all_layers<role>(values, log_words, origin, shape.poll);
    for (size_t i = 0; i < size / kTileWords; ++i)
      decode_tile(values + i * kTileVectors, stride, rows, bits + 4 * i);
    conversion.convert(bits, shape.log_bits, 0);
  } else {
    std::memset(shape.bits + words, 0, (size / 64 * rows - words) * sizeof(Word));
    conversion.convert(bits, shape.log_bits, 0);
    for (size_t i = 0; i < size / kTileWords; ++i)
      encode_tile<role>(bits + 4 * i, stride, rows, values + i * kTileVectors);
    all_layers<role>(values, log_words, origin, shape.poll);
  }
}

struct Reversed {
  static constexpr size_t source(size_t i, size_t lanes) { return lanes - 1 - i; }
};

template <class V>
LEFTOVER_INLINE V mirror_words(V v) {
  v = swap_bits(mirror_bytes(v), 0x00ff00ff00ff00ff, 8);
  return swap_bits(swap_bits(v, 0x0000ffff0000ffff, 16), 0x00000000ffffffff, 32);
}

void transform_input(const Transform& shape, const Word* input, size_t words, Word* spectrum) {
  size_t i = 0;
  for (; i + kLanes <= words; i += kLanes) {
    const Vec last = load(input + words - i - kLanes);
    store(shape.bits + i, mirror_words(shuffle<Reversed>(last, last)));
  }
  for (; i < words; ++i) shape.bits[i] = mirror_words(input[words - 1 - i]);
  transform<Role::input>(shape, words, spectrum);
}

void transform_seed(const Transform& shape, const Word* diagonals, size_t words, Word* spectrum) {
  const size_t size = size_t{1} << (shape.log_bits - 6);
  size_t i = 0;
  for (; i + kLanes <= words; i += kLanes)
    store(shape.bits + i, load(diagonals + i) >> 1 | load(diagonals + i + 1) << 63);
  for (; i < words; ++i) shape.bits[i] = diagonals[i] >> 1 | diagonals[i + 1] << 63;
  std::memset(shape.bits + words, 0, (size - words) * sizeof(Word));
  transform<Role::seed>(shape, size, spectrum);
}

void transform_output(const Transform& shape, Word* spectrum, size_t words, Word* output) {
  transform<Role::output>(shape, words, spectrum);
  std::memcpy(output, shape.bits, words * sizeof(Word));
}
