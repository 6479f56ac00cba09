// The additive FFT over GF(2^64).

// sum + a * b in every lane.
LEFTOVER_INLINE Vec multiply_add(Vec sum, const Vec& a, const Vec& b) {
  const Vec even = even_products(a, b), odd = odd_products(a, b);
  const Vec low = shuffle<ProductHalves<0>>(even, odd);
  Vec high = shuffle<ProductHalves<1>>(even, odd);
  // x^64 = x^4 + x^3 + x + 1 = (x + 1)(x^3 + 1). What that pushes beyond x^63 is folded in first.
  high ^= high >> 60 ^ high >> 61;
  high ^= high + high;
  return sum ^ low ^ high ^ high << 3;
}

void add_products(const Word* a, const Word* b, size_t words, Word* sums) {
  const Vec *x = (const Vec*)a, *y = (const Vec*)b;
  Vec* const sum = (Vec*)sums;
  for (size_t i = 0; i < words / kLanes; ++i) sum[i] = multiply_add(sum[i], x[i], y[i]);
}

template <Role role>
LEFTOVER_INLINE void butterfly(Vec& low, Vec& high, const Vec& twiddle) {
  if constexpr (role == Role::input) {
    const Vec old = high, sum = multiply_add(low, twiddle, high);
    low = sum, high = sum ^ old;
  } else if constexpr (role == Role::seed) {
    const Vec old = low, sum = multiply_add(high, twiddle, low);
    high = sum, low = sum ^ old;
  } else {
    const Vec old = high;
    low ^= old;
    high = multiply_add(old, twiddle, low);
  }
}

template <Role role>
LEFTOVER_INLINE void butterflies(Vec* data, size_t half, const Vec twiddle) {
  for (size_t i = 0; i < half; ++i) butterfly<role>(data[i], data[half + i], twiddle);
}

// In all that follows, `origin` is the index of the first point, for Field::point. The twiddle of
// a block in layer i, which joins elements 2^i apart, is the point (origin of the block) >> i.

// Layers 7 and up of a tile join lanes. Each zip of its two halves brings the partners of the next
// layer into different vectors, and the last one restores the order.
template <Role role>
void lane_layers(Vec* tile, size_t origin, const Field& constants) {
  constexpr size_t stages = std::bit_width(kLanes), half = kTileVectors / 2;
  for (size_t done = 0; done < stages; ++done) {
    const size_t stage = role == Role::output ? stages - 1 - done : done;
    Vec twiddle = broadcast(constants.point(origin >> (6 + stages - stage)));
    for (size_t lane = 0; lane < kLanes; ++lane)
      twiddle[lane] ^= constants.points[0][2 * (lane & ((1 << stage) - 1))];
    for (size_t i = 0; i < half; ++i) {
      if (role != Role::output) zip(tile[i], tile[half + i]);
      butterfly<role>(tile[i], tile[half + i], twiddle);
      if (role == Role::output) unzip(tile[i], tile[half + i]);
    }
  }
}

template <Role role>
void low_layers(Vec* tile, size_t origin, const Field& constants) {
  for (size_t done = 0; done < 7; ++done) {
    const size_t layer = role == Role::output ? done : 6 - done, half = size_t{1} << layer;
    const Vec first = load(constants.lane_points[layer]) ^ constants.point(origin >> layer);
    for (size_t i = 0; i < kTileVectors; i += 2 * half)
      butterflies<role>(tile + i, half, first ^ constants.points[0][i >> layer]);
  }
}

// Depth first, so that every level of cache is used.
template <Role role>
LEFTOVER_NOINLINE void all_layers(Vec* data, size_t log_words, size_t origin, const Poll& poll) {
  const Field& constants = field();
  const size_t words = size_t{1} << log_words, half = words / kLanes / 2;
  if (words == kTileWords) {
    if (role != Role::output) lane_layers<role>(data, origin, constants);
    low_layers<role>(data, origin, constants);
    if (role == Role::output) lane_layers<role>(data, origin, constants);
    return;
  }
  if (log_words + 6 >= kLogBitsPerPoll) poll();
  const Vec twiddle = broadcast(constants.point(origin >> (log_words - 1)));
  if (role != Role::output) butterflies<role>(data, half, twiddle);
  all_layers<role>(data, log_words - 1, origin, poll);
  all_layers<role>(data + half, log_words - 1, origin + words / 2, poll);
  if (role == Role::output) butterflies<role>(data, half, twiddle);
}
