// Log-likelihood ratios in 16-bit fixed point, in forms that compilers vectorise.
#pragma once

#include <algorithm>
#include <cstdint>

namespace leftover::polar {

using Llr = int16_t;

constexpr int kNat = 128;        // units in one natural-log unit
constexpr Llr kCertain = 16000;  // the sum of two still fits

inline Llr magnitude(Llr a) { return std::max(a, Llr(-a)); }

inline uint16_t high_square(uint16_t a) { return uint16_t(a * a) >> 8; }

// ln(1 + exp(-a)) for a >= 0, as a quartic that is within 0.02 of it.
inline Llr log_tail(Llr a) {
  const Llr room = Llr(740 - std::min<Llr>(a, 740));
  return Llr(high_square(high_square(uint16_t(room * 17 + 32) >> 6)));
}

// The ratio for the XOR of two bits.
inline Llr box_plus(Llr a, Llr b) {
  const Llr x = magnitude(a), y = magnitude(b);
  const Llr low = std::min(x, y);
  const Llr size = Llr(low - log_tail(magnitude(Llr(x - y))) + log_tail(Llr(x + y)));
  return Llr(a ^ b) < 0 ? Llr(-size) : size;
}

inline Llr negate_if(bool condition, Llr a) { return condition ? Llr(-a) : a; }

// The ratio for a bit of which two independent things are known.
inline Llr joint(Llr a, Llr b) {
  return std::min<Llr>(std::max<Llr>(Llr(a + b), -kCertain), kCertain);
}

// -ln Pr[the bit is 0].
inline Llr cost_of_zero(Llr a) { return Llr(log_tail(magnitude(a)) - std::min<Llr>(a, 0)); }

}  // namespace leftover::polar
