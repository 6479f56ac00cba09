#include "inquiry/rate.h"

#include <map>

namespace leftover::inquiry {
namespace {

constexpr int kLeastPrior = kStepsPerBit;  // an error rate of 1/3
constexpr int kStride = 2;
// In percent. A rate that is taken too high wastes bits, and one taken too low only stages.
constexpr uint64_t kQuantile = 55;

}  // namespace

int estimate_prior(const Groups& groups) {
  std::map<uint32_t, std::array<uint64_t, 2>> parities_by_size;
  for (Group group : groups.all())
    if (group.begin < groups.length()) ++parities_by_size[group.size()][group.odd];

  // The groups of one pass are disjoint, so their surprises add up.
  std::vector<uint64_t> surprises;
  const int most = kStepsPerBit * (std::bit_width(groups.length()) + 1);
  for (int prior = kLeastPrior; prior <= most; prior += kStride) {
    uint64_t& sum = surprises.emplace_back();
    for (const auto& [size, count] : parities_by_size) {
      const int even = scale().llr(uint64_t{size} * scale().doubt(prior));
      sum += (count[0] + count[1]) * scale().surprise(even) + count[1] * even * kNatsPerStep;
    }
  }
  const uint64_t least = *std::min_element(surprises.begin(), surprises.end());
  std::vector<uint64_t> masses;
  uint64_t mass = 0;
  for (uint64_t surprise : surprises) {
    const uint64_t steps = std::min<uint64_t>((surprise - least) / kNatsPerStep, kMaxLlr);
    masses.push_back(mass += scale().odds(static_cast<int>(steps)));
  }
  const auto quantile = std::lower_bound(masses.begin(), masses.end(), mass * kQuantile / 100);
  return kLeastPrior + kStride * static_cast<int>(quantile - masses.begin());
}

int refine_prior(const Groups& groups) {
  uint64_t errors = kOne / 2;
  for (uint32_t bit = 0; bit < groups.length(); ++bit) {
    const int belief = groups.belief(bit);
    const uint64_t odds = scale().odds(belief), chance = odds * kOne / (kOne + odds);
    errors += belief < 0 ? kOne - chance : chance;
  }
  const uint64_t rate = errors / (groups.length() + 1);
  int prior = kLeastPrior;
  while (prior < kMaxLlr && scale().odds(prior) * (kOne - rate) > rate * kOne) ++prior;
  return prior;
}

}  // namespace leftover::inquiry
