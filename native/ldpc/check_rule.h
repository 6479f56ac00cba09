// The sum-product check rule in fixed point.
//
// A log-likelihood ratio (LLR) x counts steps of ln(2)/8. Its doubt is phi(x) = -ln tanh(|x|/2), in
// steps of 2^-13. A check answers each edge with phi of the other edges' total doubt: exactly for
// the most doubtful edge, and along a chord of phi for the rest, which hold at most half the total.
#pragma once

#include <cstdint>

namespace leftover::ldpc {

constexpr int kMaxMessage = 127;
constexpr int kDoubtLevels = 64;  // one for every two LLR steps
constexpr int kFractionBits = 2;  // of a reply, before it is rounded to a message

// Totals are looked up singly below 1024, and in bins of 64 above.
constexpr int kBinBits = 6;
constexpr int kFirstBin = 1024 - (1024 >> kBinBits);
constexpr int kReplies = kFirstBin + (65536 >> kBinBits);

struct CheckRule {
  uint16_t doubt[kDoubtLevels];  // below 256 from level 32 on
  // Low half: phi(total), plus half an LLR step for rounding. High half: the chord's slope * 2^16.
  uint32_t reply[kReplies];
};

const CheckRule& check_rule();

}  // namespace leftover::ldpc
