// Between the callers' formats and words.

bool pack(const uint8_t* bits, size_t words, Word* out) {
  Vec seen{};
  for (size_t i = 0; i < words; ++i, bits += 64) {
    for (size_t at = 0; at < 64; at += sizeof(Vec)) seen |= load(bits + at);
    out[i] = pack_word(bits);
  }
  Word any = 0;
  for (size_t lane = 0; lane < kLanes; ++lane) any |= seen[lane];
  return (any & ~kLowBitOfBytes) == 0;
}

void unpack(const Word* in, size_t words, uint8_t* bits) {
  for (size_t i = 0; i < words; ++i) unpack_word(in[i], bits + 64 * i);
}

template <class V>
LEFTOVER_INLINE V read_shifted(const uint8_t* bytes, unsigned skip) {
  return mirror_bytes(load<V>(bytes)) >> skip | mirror_bytes(load<V>(bytes + 8))
                                                    << 1 << (63 - skip);
}

void read_packed(const uint8_t* bytes, unsigned skip, size_t words, Word* out) {
  size_t i = 0;
  for (; i + kLanes <= words; i += kLanes) store(out + i, read_shifted<Vec>(bytes + 8 * i, skip));
  for (; i < words; ++i) out[i] = read_shifted<Word>(bytes + 8 * i, skip);
}

void write_packed(const Word* in, size_t words, uint8_t* bytes) {
  size_t i = 0;
  for (; i + kLanes <= words; i += kLanes) store(bytes + 8 * i, mirror_bytes(load(in + i)));
  for (; i < words; ++i) store(bytes + 8 * i, mirror_bytes(in[i]));
}
