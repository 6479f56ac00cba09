// Loads, stores and shuffles, on vectors of any width.

template <class V>
constexpr size_t kLanesOf = sizeof(V) / sizeof(Word);
constexpr size_t kLanes = kLanesOf<Vec>;

template <class V = Vec>
LEFTOVER_INLINE V load(const void* from) {
  V value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <class V>
LEFTOVER_INLINE void store(void* to, V value) {
  std::memcpy(to, &value, sizeof value);
}

template <class V = Vec>
LEFTOVER_INLINE V broadcast(Word word) {
  return word - V{};
}

template <class Order, class V, size_t... lane>
LEFTOVER_INLINE V shuffle(V a, V b, std::index_sequence<lane...>) {
#if defined(__clang__)
  return __builtin_shufflevector(a, b, Order::source(lane, sizeof...(lane))...);
#else
  return __builtin_shuffle(a, b, V{Order::source(lane, sizeof...(lane))...});
#endif
}

// Lane i of the result is lane Order::source(i, lanes) of a followed by b.
template <class Order, class V>
LEFTOVER_INLINE V shuffle(V a, V b) {
  return shuffle<Order>(a, b, std::make_index_sequence<kLanesOf<V>>{});
}

template <size_t first>
struct Window {
  static constexpr size_t source(size_t i, size_t) { return first + i; }
};

// The low (0) or high (1) words of even_products and odd_products, in the order of the factors.
template <size_t half>
struct ProductHalves {
  static constexpr size_t source(size_t i, size_t lanes) {
    return i - i % 2 + half + i % 2 * lanes;
  }
};

template <size_t half>
struct Interleaved {
  static constexpr size_t source(size_t i, size_t lanes) {
    return (half * lanes + i) / 2 + i % 2 * lanes;
  }
};

template <size_t first>
struct EveryOther {
  static constexpr size_t source(size_t i, size_t) { return first + 2 * i; }
};

// Interleaves the lanes of a and b. `unzip` undoes it.
LEFTOVER_INLINE void zip(Vec& a, Vec& b) {
  const Vec x = a, y = b;
  a = shuffle<Interleaved<0>>(x, y), b = shuffle<Interleaved<1>>(x, y);
}

LEFTOVER_INLINE void unzip(Vec& a, Vec& b) {
  const Vec x = a, y = b;
  a = shuffle<EveryOther<0>>(x, y), b = shuffle<EveryOther<1>>(x, y);
}

// out = a + b, which may be in place.
LEFTOVER_INLINE void add(const Word* a, const Word* b, size_t words, Word* out) {
  size_t i = 0;
  for (; i + kLanes <= words; i += kLanes) store(out + i, load(a + i) ^ load(b + i));
  for (; i < words; ++i) out[i] = a[i] ^ b[i];
}

// The bits of a under `mask`, and those of b elsewhere.
template <class V>
LEFTOVER_INLINE V select(Word mask, V a, V b) {
  return ((a ^ b) & mask) ^ b;
}

// Exchanges the bits under `mask` with those `distance` places above them.
template <class V>
LEFTOVER_INLINE V swap_bits(V v, Word mask, int distance) {
  return select(mask, v >> distance, v << distance);
}

template <class V>
LEFTOVER_INLINE V mirror_bytes(V v) {
  v = swap_bits(v, 0x5555555555555555, 1);
  v = swap_bits(v, 0x3333333333333333, 2);
  return swap_bits(v, 0x0f0f0f0f0f0f0f0f, 4);
}
