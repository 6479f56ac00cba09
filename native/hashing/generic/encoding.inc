// Between 64 rows of bits and the field elements that their columns stand for.
//
// Elements come in tiles of 256 vectors. Element 256 * lane + i of a tile is in its vector i.

constexpr size_t kTileVectors = 256, kTileWords = kTileVectors * kLanes;

// Multiplies by the matrix, with a table of sums for every four rows. Only the first `rows_in`
// rows, a multiple of 16, are read, and the first `rows_out` written.
template <size_t rows_in>
void apply_matrix(const NibbleMatrix& matrix, size_t rows_out, Vec* rows) {
  Vec sums[rows_in / 4][16];
  for (size_t g = 0; g < rows_in / 4; ++g) {
    sums[g][0] = Vec{};
    LEFTOVER_UNROLL(16)
    for (unsigned i = 1; i < 16; ++i)
      sums[g][i] = sums[g][i & (i - 1)] ^ rows[4 * g + std::countr_zero(i)];
  }
  for (size_t i = 0; i < rows_out; ++i) {
    Vec sum{};
    LEFTOVER_UNROLL(16)
    for (size_t g = 0; g < rows_in / 4; ++g) sum ^= sums[g][matrix[i][g]];
    rows[i] = sum;
  }
}

// Three of the six rounds of a transposition, on eight rows that are `stride` apart.
template <size_t stride>
LEFTOVER_INLINE void transpose_8(Vec* rows) {
  Vec v[8];
  LEFTOVER_UNROLL(8)
  for (size_t i = 0; i < 8; ++i) v[i] = rows[i * stride];
  LEFTOVER_UNROLL(3)
  for (size_t step = 1; step < 8; step *= 2) {
    const size_t distance = step * stride;
    const Word mask = ~Word{0} / ((Word{1} << distance) + 1);
    LEFTOVER_UNROLL(8)
    for (size_t i = 0; i < 8; ++i) {
      if (i & step) continue;
      const Vec low = v[i], high = v[i + step];
      v[i] = select(mask, low, high << distance);
      v[i + step] = select(mask, low >> distance, high);
    }
  }
  LEFTOVER_UNROLL(8)
  for (size_t i = 0; i < 8; ++i) rows[i * stride] = v[i];
}

// Transposes the 64 x 64 bits of each lane.
void transpose(Vec* rows) {
  for (size_t i = 0; i < 8; ++i) transpose_8<8>(rows + i);
  for (size_t i = 0; i < 64; i += 8) transpose_8<1>(rows + i);
}

// `bits` points into the first row, and rows are `stride` vectors long. Rows from `rows` on, a
// multiple of 16, count as zero.
template <Role role>
void encode_tile(const Vec* bits, size_t stride, size_t rows, Vec* tile) {
  for (size_t j = 0; j < rows; ++j, bits += stride) {
    Vec a = bits[0], b = bits[1], c = bits[2], d = bits[3];
    unzip(a, b), unzip(c, d), unzip(a, c), unzip(b, d);
    tile[j] = a, tile[64 + j] = b, tile[128 + j] = c, tile[192 + j] = d;
  }
  constexpr decltype(&apply_matrix<64>) by_rows[] = {apply_matrix<16>, apply_matrix<32>,
                                                     apply_matrix<48>, apply_matrix<64>};
  for (Vec* part = tile; part < tile + kTileVectors; part += 64) {
    by_rows[rows / 16 - 1](field().encodings[static_cast<int>(role)], 64, part);
    transpose(part);
  }
  convert_256<role, 8 * sizeof(Vec)>(tile);
}

void decode_tile(Vec* tile, size_t stride, size_t rows, Vec* bits) {
  convert_256<Role::output, 8 * sizeof(Vec)>(tile);
  for (Vec* part = tile; part < tile + kTileVectors; part += 64) {
    transpose(part);
    apply_matrix<64>(field().encodings[static_cast<int>(Role::output)], rows, part);
  }
  for (size_t j = 0; j < rows; ++j, bits += stride) {
    Vec a = tile[j], b = tile[64 + j], c = tile[128 + j], d = tile[192 + j];
    zip(a, c), zip(b, d), zip(a, b), zip(c, d);
    bits[0] = a, bits[1] = b, bits[2] = c, bits[3] = d;
  }
}
