// From powers of x to the basis of Lin, Chung and Han, in which the butterflies work.
//
// With a Cantor basis this takes only divisions by x^h + x^d, for powers of two h and d. Each
// leaves the remainder in the lower half of a block of 2h coefficients, the quotient in the upper.

constexpr size_t kLogChunk = 16, kChunkWords = (size_t{1} << kLogChunk) / 64;

// Bits [first, first + width of V) of `low` followed by `high`.
template <size_t first, class V>
LEFTOVER_INLINE V bit_window(V low, V high) {
  const V words = shuffle<Window<first / 64>>(low, high);
  if constexpr (first % 64 == 0)
    return words;
  else
    return words >> first % 64 ^ shuffle<Window<first / 64 + 1>>(low, high) << (64 - first % 64);
}

// A division with d less than a vector. Halves have `half` vectors; the upper ends after `upper`.
template <Role role, size_t d, class V>
LEFTOVER_INLINE void divide_by_shifts(V* low, size_t half, size_t upper) {
  constexpr size_t rest = 8 * sizeof(V) - d;
  V* const high = low + half;
  const bool whole = upper == half;
  if constexpr (role == Role::input) {
    if (whole) high[0] ^= bit_window<rest>(high[half - 1], V{});
    V before{};
    for (size_t i = 0; i < upper; ++i) {
      const V now = high[i];
      low[i] ^= bit_window<rest>(before, now);
      before = now;
    }
    if (!whole) low[upper] ^= bit_window<rest>(before, V{});
  } else {
    if (role == Role::seed && whole) high[half - 1] ^= bit_window<d>(V{}, high[0]);
    V now = low[0];
    for (size_t i = 0; i + 1 < upper; ++i) {
      const V after = low[i + 1];
      high[i] ^= bit_window<d>(now, after);
      now = after;
    }
    high[upper - 1] ^= bit_window<d>(now, whole ? V{} : low[upper]);
    if (role == Role::output && whole) high[half - 1] ^= bit_window<d>(V{}, high[0]);
  }
}

LEFTOVER_INLINE void add_to(Vec* to, const Vec* from, size_t count) {
  for (size_t i = 0; i < count; ++i) to[i] ^= from[i];
}

// The same where d counts whole vectors.
template <Role role>
LEFTOVER_INLINE void divide_by_vectors(Vec* low, size_t half, size_t upper, size_t d) {
  Vec* const high = low + half;
  const size_t plain = std::min(upper, half - d), wrapped = upper - plain;
  if constexpr (role == Role::input) {
    add_to(high, high + plain, wrapped);
    add_to(low + d, high, plain);
  } else {
    if (role == Role::seed) add_to(high + plain, high, wrapped);
    add_to(high, low + d, plain);
    if (role == Role::output) add_to(high + plain, high, wrapped);
  }
}

// One division in every block of `count` vectors, with sizes in bits known at compile time.
template <Role role, size_t count, size_t h, size_t d>
LEFTOVER_INLINE void divide_all(Vec* data) {
  constexpr size_t width = 8 * sizeof(Vec), half = h / width;
  if constexpr (half == 0) {
    for (size_t i = 0; i < count; ++i) divide_by_shifts<role, d>((Quad*)(data + i), 1, 1);
  } else {
    for (size_t i = 0; i < count; i += 2 * half) {
      if constexpr (d < width)
        divide_by_shifts<role, d>(data + i, half, half);
      else
        divide_by_vectors<role>(data + i, half, half, d / width);
    }
  }
}

// Expands blocks of 2^(2 * bits) coefficients in powers of x^(2^bits) + x. A coefficient is `unit`
// bits wide. The output's transform is the input's transposed, so it runs backwards.
template <Role role, size_t count, size_t unit, size_t bits, size_t done = 0>
LEFTOVER_INLINE void expand(Vec* data) {
  if constexpr (done < bits) {
    constexpr size_t d = unit << (role == Role::output ? done : bits - 1 - done);
    divide_all<role, count, d << bits, d>(data);
    expand<role, count, unit, bits, done + 1>(data);
  }
}

// Converts blocks of 16 coefficients.
template <Role role, size_t count, size_t unit>
LEFTOVER_INLINE void convert_16(Vec* data) {
  if (role != Role::output) expand<role, count, unit, 2>(data);
  expand<role, count, 4 * unit, 1>(data);
  expand<role, count, unit, 1>(data);
  if (role == Role::output) expand<role, count, unit, 2>(data);
}

// The same in registers, for 16 vectors that are `stride` apart.
template <Role role>
LEFTOVER_NOINLINE void convert_16_vectors(Vec* data, size_t stride) {
  Vec v[16];
  LEFTOVER_UNROLL(16)
  for (size_t i = 0; i < 16; ++i) v[i] = data[i * stride];
  convert_16<role, 16, 8 * sizeof(Vec)>(v);
  LEFTOVER_UNROLL(16)
  for (size_t i = 0; i < 16; ++i) data[i * stride] = v[i];
}

// Converts 256 coefficients of `unit` bits each.
template <Role role, size_t unit>
void convert_256(Vec* data) {
  constexpr size_t width = 8 * sizeof(Vec), count = 256 * unit / width, stride = unit / width;
  if (role != Role::output) expand<role, count, unit, 4>(data);
  for (size_t i = 0; i < count / 16; ++i) convert_16_vectors<role>(data + i, count / 16);
  if constexpr (stride > 0) {
    for (size_t i = 0; i < count; i += 16 * stride)
      for (size_t j = 0; j < stride; ++j) convert_16_vectors<role>(data + i + j, stride);
  } else {
    convert_16<role, count, unit>(data);
  }
  if (role == Role::output) expand<role, count, unit, 4>(data);
}

// The divisions within groups of 256 bits are left out. They commute with the encoding, and cost
// far less after it, when every coefficient is a vector.
template <Role role>
LEFTOVER_NOINLINE void convert_chunk(Vec* data) {
  constexpr size_t count = kChunkWords / kLanes;
  if (role != Role::output) expand<role, count, 1, 8>(data);
  convert_256<role, 256>(data);
  if (role == Role::output) expand<role, count, 1, 8>(data);
}

// Blocks larger than a chunk, of which only the part before `end` matters. Sizes are logarithms.
template <Role role>
struct LongConversion {
  const Vec* end;
  const Poll& poll;

  static size_t vectors(size_t log_bits) { return (size_t{1} << log_bits) / (8 * sizeof(Vec)); }

  template <size_t shift = 1>
  LEFTOVER_NOINLINE static void divide(Vec* low, size_t half, size_t upper, size_t d) {
    if constexpr (shift == 8 * sizeof(Vec))
      divide_by_vectors<role>(low, half, upper, d / shift);
    else if (d == shift)
      divide_by_shifts<role, shift>(low, half, upper);
    else
      divide<2 * shift>(low, half, upper, d);
  }

  LEFTOVER_NOINLINE void expand(Vec* data, size_t size, size_t unit, size_t bits) const {
    if (size == unit + bits) return;
    const size_t half = vectors(size - 1), d = size_t{1} << (size - 1 - bits);
    if (data + half >= end) return expand(data, size - 1, unit, bits);
    if (size >= kLogBitsPerPoll) poll();
    const size_t upper = std::min<size_t>(half, end - data - half);
    if (role != Role::output) divide(data, half, upper, d);
    expand(data, size - 1, unit, bits);
    expand(data + half, size - 1, unit, bits);
    if (role == Role::output) divide(data, half, upper, d);
  }

  LEFTOVER_NOINLINE void convert(Vec* data, size_t size, size_t unit) const {
    if (size - unit <= 1) return;
    if (size == kLogChunk) return convert_chunk<role>(data);
    const size_t bits = std::bit_floor(size - unit - 1);
    if (role != Role::output) expand(data, size, unit, bits);
    convert(data, size, unit + bits);
    for (Vec* part = data; part < data + vectors(size) && part < end; part += vectors(unit + bits))
      convert(part, unit + bits, unit);
    if (role == Role::output) expand(data, size, unit, bits);
  }
};
