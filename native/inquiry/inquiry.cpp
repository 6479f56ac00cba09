#include "inquiry/inquiry.h"

#include <cstdio>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "inquiry/rate.h"

namespace leftover::inquiry {
double TUNE[32]={3.8,6,.7,.037,2,4.3,2.1,.33,.5,.12,2.5,2,.2,.2,.0075,.062,1.3,.14,.9,6,.3,7};
namespace {

#define T(i) uint64_t(TUNE[i] * kOne)
constexpr size_t kMaxPasses = 24;
constexpr int kHopelessPrior = 3 * kStepsPerBit / 2;  // an error rate of 26%

uint32_t checked(uint32_t length) {
  if (length < 1 || length > kMaxLength) throw std::invalid_argument("unusable length");
  return length;
}

}  // namespace

Inquiry::Inquiry(uint32_t length) : groups_(checked(length)), random_(length) {
  uint64_t count = 1;
  while (count * count * TUNE[0] < length) ++count;
  ask_pass(std::vector<uint64_t>(length, 1), count);
  // Every later pass gets one group's parity for nothing, since the total is then known.
  questions_.push_back({0, 0, questions_.empty() ? length : questions_.back().begin});
}

std::vector<uint8_t> Inquiry::parities(std::span<const uint8_t> bits) const {
  if (bits.size() != groups_.length()) throw std::invalid_argument("the block has another length");
  std::vector<uint8_t> parities;
  for (Question question : questions_) {
    uint8_t sum = 0;
    for (Member member : groups_.members(question.begin, question.end)) sum ^= bits[member.bit];
    parities.push_back(sum & 1);
  }
  return parities;
}

void Inquiry::answer(std::span<const uint8_t> differences) {
  if (differences.size() != questions_.size()) throw std::invalid_argument("one answer each");
  for (size_t i = 0; i < differences.size(); ++i) {
    const Question question = questions_[i];
    const uint8_t odd = differences[i] & 1;
    if (question.begin == 0) {
      total_parity_ = groups_.all()[0].odd ^ odd;
      groups_.set_parity(0, odd);
    } else {
      groups_.split(question.group, question.begin, odd);
    }
  }
  questions_.clear();
  if (groups_.passes() == 1) groups_.set_prior(estimate_prior(groups_));
  else groups_.set_prior(refine_prior(groups_));
  if (groups_.passes() > 1) groups_.fade(std::min(16., 16 * TUNE[20]));
  for (int i = groups_.passes() == 1 ? 1 : TUNE[1]; i > 0; --i) groups_.propagate();
}

bool Inquiry::solved() const {
  if (!groups_.consistent()) return false;
  uint64_t doubt = 0;
  for (uint32_t bit = 0; bit < groups_.length(); ++bit) doubt += scale().doubt(groups_.belief(bit));
  return doubt < 5 * kOne;
}

std::vector<uint8_t> Inquiry::errors() const {
  std::vector<uint8_t> errors(groups_.length());
  for (uint32_t bit = 0; bit < errors.size(); ++bit) errors[bit] = groups_.belief(bit) < 0;
  return errors;
}

void Inquiry::ask() {
  questions_.clear();
  const uint32_t length = groups_.length();
  std::vector<uint8_t> claims(length);
  ask_cuts(claims);
  const size_t cuts = questions_.size();
  if (groups_.passes() == kMaxPasses || (groups_.passes() == 1 && cuts > TUNE[2] * groups_.all().size())) return;

  std::vector<uint64_t> weights(length);
  uint64_t total = 0;
  for (uint32_t bit = 0; bit < length; ++bit) {
    const int belief = groups_.belief(bit);
    if (claims[bit] && scale().odds(belief) > T(3)) continue;
    total += weights[bit] = std::min<uint64_t>(scale().doubt(belief), T(4)) + 1;
  }
  const uint64_t per = groups_.passes() == 1 ? T(5) : T(6);
  const uint64_t count = (total + per / 2) / per;
  if (!(TUNE[21] && groups_.passes() > 1 && ++age_ > TUNE[21] && cuts < TUNE[19]) && cuts && cuts >= (groups_.passes() == 1 ? TUNE[7] : TUNE[8]) * total / per + TUNE[18] - 1) return;
  age_ = 0;
  stalls_ += count < TUNE[10] + stalls_ * TUNE[11];
  for (auto& weight : weights) if (weight) weight += total * TUNE[9] / length;
  ask_pass(weights, std::max<uint64_t>(count, TUNE[10] + stalls_ * TUNE[11]));
}

void Inquiry::ask_cuts(std::vector<uint8_t>& claims) {
  std::vector<Cut> cuts;
  for (uint32_t group = 0; group < groups_.all().size(); ++group)
    if (groups_.all()[group].size() > 1)
      if (const Cut cut = groups_.best_cut(group); cut.waste < T(12)) cuts.push_back(cut);
  std::stable_sort(cuts.begin(), cuts.end(), [](Cut a, Cut b) { return a.waste < b.waste; });

  uint64_t allowance = T(13) + T(14) * groups_.all().size() / 1000;
  const uint64_t base = groups_.passes() == 1 ? T(17) : T(15);
  for (const uint64_t limit : {base, (base + T(12)) / 2, T(12)}) {
    for (Cut& cut : cuts) {
      if (cut.waste >= limit) continue;
      const Group group = groups_.all()[cut.group];
      const auto members = groups_.members(group.begin, group.end);
      uint64_t overlap = 0;
      for (Member member : members)
        overlap += claims[member.bit] * uint64_t{scale().odds(2 * groups_.belief(member.bit))};
      const uint64_t waste = cut.waste + overlap * TUNE[16];
      if (waste >= limit || (waste > base && waste > allowance)) continue;
      if (waste > base) allowance -= waste;
      for (Member member : members) ++claims[member.bit];
      questions_.push_back({cut.group, cut.at, group.end});
      cut.waste = kOne;
    }
  }
}

// Divides the bits at random into about `count` groups of equal weight.
void Inquiry::ask_pass(std::span<const uint64_t> weights, uint64_t count) {
  std::vector<uint32_t> order = random_.permutation(groups_.length());
  std::stable_partition(order.begin(), order.end(), [&](uint32_t bit) { return !weights[bit]; });
  const uint32_t group = groups_.add_pass(order, total_parity_);
  const uint32_t first = groups_.all()[group].begin;
  uint64_t left = std::accumulate(weights.begin(), weights.end(), uint64_t{0}), held = 0;
  for (uint32_t at = groups_.length() - 1, end = at + 1; at > 0 && count > 1; --at) {
    held += weights[order[at]];
    if (held + weights[order[at - 1]] / 2 < left / count) continue;
    questions_.push_back({group, first + at, first + end});
    left -= std::exchange(held, 0);
    end = at, --count;
  }
}

}  // namespace leftover::inquiry
