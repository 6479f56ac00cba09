#include "inquiry/scale.h"

namespace leftover::inquiry {
namespace {

constexpr int kFineBits = 31;
constexpr uint64_t kFineOne = uint64_t{1} << kFineBits;
constexpr uint64_t kHalfStepOdds = 2124350982;  // 2^(-1/64)

// ln((1 + x) / (1 - x)) by its series, for x below 1.
uint64_t log_ratio(uint64_t x) {
  uint64_t sum = 0;
  const uint64_t square = x * x >> kFineBits;
  for (uint64_t power = x, k = 1; power; power = power * square >> kFineBits, k += 2)
    sum += 2 * power / k;
  return sum;
}

uint32_t coarse(uint64_t fine) { return static_cast<uint32_t>(fine >> (kFineBits - kUnitBits)); }

}  // namespace

Scale::Scale() {
  std::array<uint64_t, 2 * kStepsPerBit> octave{kFineOne};
  for (size_t i = 1; i < octave.size(); ++i) octave[i] = octave[i - 1] * kHalfStepOdds >> kFineBits;
  const auto odds_at = [&](int halves) { return octave[halves % 64] >> halves / 64; };

  for (int x = 0; x <= kMaxLlr; ++x) {
    const uint64_t odds = odds_at(2 * x);
    odds_[x] = coarse(odds);
    doubts_[x] = x == kMaxLlr ? 0 : coarse(log_ratio(odds_at(std::max(2 * x, 1))));
    surprises_[x] = coarse(log_ratio((odds << kFineBits) / (2 * kFineOne + odds)));
    const uint64_t nats = surprises_[x] + x * kNatsPerStep * odds / (kFineOne + odds);
    wastes_[x] = static_cast<uint32_t>(kOne - std::min(kOne, nats * kOne / (32 * kNatsPerStep)));
  }
  // Each LLR takes the bins down to the doubt that lies half a step further on.
  size_t next = llrs_.size();
  for (int x = 0; x <= kMaxLlr; ++x) {
    const size_t last = x == kMaxLlr ? 0 : bin(coarse(log_ratio(odds_at(2 * x + 1))) + 1);
    while (next > last) llrs_[--next] = static_cast<int16_t>(x);
  }
}

const Scale& scale() {
  static const Scale made;
  return made;
}

}  // namespace leftover::inquiry
