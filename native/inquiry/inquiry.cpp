#include "inquiry/inquiry.h"

#include <numeric>
#include <stdexcept>
#include <utility>

#include "inquiry/rate.h"

namespace leftover::inquiry {
namespace {

constexpr uint64_t percent(uint64_t value) { return kOne * value / 100; }

// The constants come from a search for the least leak in about 24 stages, on 2,000 to 25,000 bits.
// The terms that depend on the length keep longer blocks to about as many stages.
constexpr int kIterations = 6;
constexpr size_t kMaxPasses = 24;
// The doubt in each group of a new pass. A doubt of 2 is about one error.
constexpr uint64_t kSecondPassDoubt = percent(320);
uint64_t later_pass_doubt(uint32_t length) { return percent(260 - 5 * std::bit_width(length)); }
// Cuts that waste less than this are always asked for, and up to kMostWaste within an allowance.
constexpr uint64_t kMostWaste = percent(24);
uint64_t free_waste(uint32_t length, bool first_pass) {
  return percent(std::bit_width(length)) / (first_pass ? 1 : 2);
}
// With fewer questions than this in a stage, only the last few errors are left.
constexpr size_t kFewQuestions = 6;
constexpr uint32_t kLongestPass = 11;  // stages, once questions are few

uint32_t checked(uint32_t length) {
  if (length < 1 || length > kMaxLength) throw std::invalid_argument("unusable length");
  return length;
}

}  // namespace

Inquiry::Inquiry(uint32_t length) : groups_(checked(length)), random_(length) {
  uint64_t count = 1;
  while (3 * count * count < length) ++count;
  ask_pass(std::vector<uint64_t>(length, 1), count);
  // Only this pass must ask about its first group: later ones know the total parity.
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
  const bool first = groups_.passes() == 1;
  groups_.set_prior(first ? estimate_prior(groups_) : refine_prior(groups_));
  if (differences.size() < kFewQuestions) groups_.fade();
  for (int i = first ? 1 : kIterations; i > 0; --i) groups_.propagate();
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

// A few bits in every thousand of this may be wasted to save stages.
uint64_t Inquiry::stake() const {
  return std::max<uint64_t>(groups_.all().size(), groups_.length() / 12);
}

void Inquiry::ask() {
  questions_.clear();
  consider_pass(ask_cuts());
}

std::vector<uint8_t> Inquiry::ask_cuts() {
  std::vector<Cut> cuts;
  for (uint32_t group = 0; group < groups_.all().size(); ++group)
    if (groups_.all()[group].size() > 1)
      if (const Cut cut = groups_.best_cut(group); cut.waste < kMostWaste) cuts.push_back(cut);
  std::stable_sort(cuts.begin(), cuts.end(), [](Cut a, Cut b) { return a.waste < b.waste; });

  std::vector<uint8_t> claims(groups_.length());
  uint64_t allowance = percent(20) + stake() * kOne / 4000;
  const uint64_t free = free_waste(groups_.length(), groups_.passes() == 1);
  for (const uint64_t limit : {free, (free + kMostWaste) / 2, kMostWaste}) {
    for (Cut& cut : cuts) {
      if (cut.waste >= limit) continue;
      const Group group = groups_.all()[cut.group];
      const auto members = groups_.members(group.begin, group.end);
      // Two questions about one doubtful bit are correlated by its odds.
      uint64_t overlap = 0;
      for (Member member : members)
        overlap += claims[member.bit] * uint64_t{scale().odds(2 * groups_.belief(member.bit))};
      const uint64_t waste = cut.waste + overlap * 5 / 4;
      if (waste >= limit || (waste > free && waste > allowance)) continue;
      if (waste > free) allowance -= waste;
      for (Member member : members) ++claims[member.bit];
      questions_.push_back({cut.group, cut.at, group.end});
      cut.waste = kOne;
    }
  }
  return claims;
}

// A new pass begins when the cuts have become few, beside the number of groups that it would have.
void Inquiry::consider_pass(const std::vector<uint8_t>& claims) {
  const uint64_t cuts = questions_.size(), groups = groups_.all().size();
  const bool second = groups_.passes() == 1;
  // While even groups are worth cutting, the error rate is not known yet.
  if (groups_.passes() == kMaxPasses || (second && 3 * cuts > 2 * groups)) return;

  const uint32_t length = groups_.length();
  std::vector<uint64_t> weights(length);
  uint64_t total = 0;
  for (uint32_t bit = 0; bit < length; ++bit) {
    const int belief = groups_.belief(bit);
    if (claims[bit] && scale().odds(belief) > kOne / 30) continue;  // it is about to be settled
    total += weights[bit] = std::min<uint64_t>(scale().doubt(belief), percent(150)) + 1;
  }
  const uint64_t each = second ? kSecondPassDoubt : later_pass_doubt(length);
  const bool overdue = !second && ++age_ > kLongestPass && cuts <= kFewQuestions;
  const uint64_t few = total / 10 * (second ? 4 : 5) + each * stake() / 300;
  if (cuts && !overdue && cuts * each >= few) return;

  // If errors hide where the beliefs expect none, passes get finer, and trust the beliefs less.
  const uint64_t count = (total + each / 2) / each;
  stalls_ += count < 3 + 2 * stalls_;
  age_ = 0;
  for (uint64_t& weight : weights) weight += weight ? total / length / 8 : 0;
  ask_pass(weights, std::max(count, 3 + 2 * stalls_ + stake() / 700));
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
