#include "polar/construction.h"

#include <array>
#include <bit>
#include <cstdlib>
#include <cstring>

#include "polar/llr.h"

namespace leftover::polar {
namespace {

using Mass = uint64_t;  // a probability, in units of 2^-62
constexpr int kMassBits = 62;
constexpr Mass kOne = Mass{1} << kMassBits;
constexpr uint64_t kFine = 1024;  // extra precision for entropies that are summed over a node

Mass times(Mass a, Mass b) { return Mass((static_cast<unsigned __int128>(a) * b) >> kMassBits); }

// ln(mass), up to a constant, from a parabola through each octave.
int scaled_log(Mass mass) {
  const int zeros = std::countl_zero(mass | 1);
  const int64_t fraction = (mass << zeros) >> 47 & 0xffff;
  const int64_t bits = (63 - zeros) * 65536 + fraction + (fraction * (65536 - fraction) * 89 >> 24);
  return int(bits * 45426 * kNat >> 32);
}

// A symmetric channel, as a mixture of binary symmetric ones.
struct Channel {
  static constexpr int kBins = 19;
  static constexpr int kHalfNats = 41;
  static constexpr auto kBinOf = [] {
    std::array<uint8_t, kHalfNats> bins{};
    for (int i = 0; i < kHalfNats; ++i) bins[i] = uint8_t(std::min({i, 4 + i / 2, 8 + i / 4}));
    return bins;
  }();
  struct Part {
    Mass right = 0, wrong = 0;
    Llr ratio = 0;
  };
  std::array<Part, kBins> parts;
  int size = 0;

  // Merges outcomes of similar reliability: bins widen from half a nat to two nats.
  void add(int ratio, Mass right, Mass wrong) {
    Part& part = parts[kBinOf[std::min(2 * ratio / kNat, kHalfNats - 1)]];
    part.right += right;
    part.wrong += wrong;
  }

  Channel& finish() {
    for (const Part part : parts) {
      if (part.right >> 24 == 0) continue;
      const int ratio = scaled_log(part.right) - scaled_log(part.wrong);
      parts[size++] = {part.right, part.wrong, Llr(std::max(ratio, 0))};
    }
    return *this;
  }

  // In millionths of a nat, times kFine. A part holds wrong * (ratio + c), for a c from 1 to ln 4.
  uint64_t entropy() const {
    uint64_t total = 0;
    for (int i = 0; i < size; ++i) {
      const Llr ratio = parts[i].ratio;
      const uint64_t factor = uint64_t(ratio + kNat + log_tail(ratio) / 2);
      total += times(parts[i].wrong, factor * kMillion * kFine);
    }
    return total / kNat;
  }
};

// The channel to the XOR of two bits, or to the second bit given that XOR.
Channel polarise(const Channel& a, const Channel& b, bool second) {
  Channel out;
  const bool same = &a == &b;
  for (int i = 0; i < a.size; ++i) {
    for (int j = same ? i : 0; j < b.size; ++j) {
      const auto &x = a.parts[i], &y = b.parts[j];
      const int twice = same && i != j;
      const Mass both = times(x.right, y.right) << twice, none = times(x.wrong, y.wrong) << twice;
      const Mass x_only = times(x.right, y.wrong) << twice;
      const Mass y_only = times(x.wrong, y.right) << twice;
      if (second) {
        out.add(x.ratio + y.ratio, both, none);
        out.add(std::abs(x.ratio - y.ratio), std::max(x_only, y_only), std::min(x_only, y_only));
      } else {
        out.add(std::max<Llr>(box_plus(x.ratio, y.ratio), 0), both + none, x_only + y_only);
      }
    }
  }
  return out.finish();
}

struct Evolution {
  size_t length;
  uint64_t floor;
  const uint8_t* skip;
  uint32_t* out;

  bool wanted(size_t first, size_t width) const {
    return first < length && std::memchr(skip + first, 0, std::min(width, length - first));
  }

  // A node's first `split` bits come through `head`, and the others through `tail`.
  void node(size_t first, size_t width, size_t split, const Channel& head, const Channel& tail) {
    // By the chain rule, no position below holds more than the node's whole entropy.
    const uint64_t entropy = (split * head.entropy() + (width - split) * tail.entropy()) / kFine;
    if (entropy < floor) return;
    if (width == 1) {
      out[first] = uint32_t(entropy);
      return;
    }
    const size_t half = width / 2, rest = split % half;
    const Channel& first_partner = split > half ? head : tail;
    const Channel& last = split >= half ? head : tail;
    for (const bool second : {false, true}) {
      const size_t start = first + second * half;
      if (!wanted(start, half)) continue;
      node(start, half, rest, rest ? polarise(head, first_partner, second) : Channel{},
           polarise(last, tail, second));
    }
  }
};

}  // namespace

void entropies(size_t length, uint32_t qber_ppm, uint32_t floor, const uint8_t* skip,
               uint32_t* out) {
  std::fill(out, out + length, 0);
  Channel noisy, padding;
  const Mass wrong = kOne / kMillion * qber_ppm;
  noisy.add(0, kOne - wrong, wrong);
  padding.add(0, kOne, 0);
  // One position of padding at least, so that every node's split is short of its width.
  Evolution{length, floor, skip, out}.node(0, std::bit_ceil(length + 1), length, noisy.finish(),
                                           padding.finish());
}

}  // namespace leftover::polar
