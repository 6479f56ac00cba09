#include "ldpc/check_rule.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace leftover::ldpc {
namespace {

constexpr double kLlrStep = std::numbers::ln2 / 8;
constexpr double kDoubtStep = 1.0 / 8192;

double phi(double x) { return -std::log(std::tanh(x / 2)); }

uint32_t rounded(double value, double most) {
  return static_cast<uint32_t>(std::lround(std::clamp(value, 0.0, most)));
}

void fill_doubts(CheckRule& rule) {
  const auto llr = [](int level) { return (2 * level + 0.5) * kLlrStep; };
  // An exponential tail, and what the low levels have beyond it. The calibration rests on these
  // exact roundings.
  for (int i = 0; i < kDoubtLevels; ++i) {
    const int mantissa = rounded(256 * std::exp(-llr(i % 4)), 255);
    const int tail = ((mantissa << 7) * (16384 >> i / 4) + 16384) >> 15;
    rule.doubt[i] = tail + (i < 15 ? 64 * rounded((phi(llr(i)) / kDoubtStep - tail) / 64, 255) : 0);
  }
}

void fill_replies(CheckRule& rule) {
  constexpr int kScale = 1 << kFractionBits;
  const auto reply = [](double total) { return phi(total * kDoubtStep) / kLlrStep * kScale; };
  for (int i = 0; i < kReplies; ++i) {
    const double total = i < 1024 ? std::max<double>(i, 0.25) : (i - kFirstBin + 0.5) * 64;
    const double slope = (reply(0.7 * total) - reply(total)) / (0.3 * total);
    rule.reply[i] = (rounded(reply(total), kMaxMessage * kScale) + kScale / 2) |
                    rounded(slope * 65536, 65535) << 16;
  }
}

}  // namespace

const CheckRule& check_rule() {
  static const CheckRule rule = [] {
    CheckRule made{};
    fill_doubts(made);
    fill_replies(made);
    return made;
  }();
  return rule;
}

}  // namespace leftover::ldpc
