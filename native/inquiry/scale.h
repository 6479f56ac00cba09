// Probabilities in fixed point. Alice computes with them too, so even the tables are built from
// integers alone.
//
// A log-likelihood ratio (LLR) x counts steps of 1/32 bit. Its odds are 2^(-|x|/32), and its doubt
// is ln((1 + odds) / (1 - odds)). The doubt of an XOR is the sum of its terms' doubts.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstdlib>

namespace leftover::inquiry {

constexpr int kStepsPerBit = 32;
constexpr int kMaxLlr = 28 * kStepsPerBit;
constexpr int kUnitBits = 28;
constexpr uint64_t kOne = uint64_t{1} << kUnitBits;  // of odds, doubts, nats and bits
constexpr uint64_t kNatsPerStep = 5814540;           // ln(2) / 32

class Scale {
 public:
  Scale();

  uint32_t odds(int llr) const { return odds_[level(llr)]; }
  uint32_t doubt(int llr) const { return doubts_[level(llr)]; }
  // -ln of the likelier outcome's probability.
  uint32_t surprise(int llr) const { return surprises_[level(llr)]; }
  // How much less than a bit the outcome tells.
  uint32_t waste(int llr) const { return wastes_[level(llr)]; }
  // The size of the LLR that has this doubt.
  int llr(uint64_t doubt) const { return llrs_[bin(doubt)]; }

 private:
  static int level(int llr) { return std::min(std::abs(llr), kMaxLlr); }
  // The leading six bits and the exponent.
  static size_t bin(uint64_t doubt) {
    const int shift = std::bit_width(doubt | 63) - 6;
    return 32 * shift + (doubt >> shift);
  }

  std::array<uint32_t, kMaxLlr + 1> odds_, doubts_, surprises_, wastes_;
  std::array<int16_t, 32 * 60> llrs_{};
};

const Scale& scale();

}  // namespace leftover::inquiry
