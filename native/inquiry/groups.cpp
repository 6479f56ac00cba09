#include "inquiry/groups.h"

#include <utility>

namespace leftover::inquiry {
namespace {

// What a group of one says, which all other messages together cannot outweigh.
constexpr int kCertain = 1 << 16;

}  // namespace

uint32_t Groups::add_pass(std::span<const uint32_t> order, uint8_t odd) {
  const auto begin = static_cast<uint32_t>(members_.size());
  members_.reserve(begin + order.size());
  for (uint32_t bit : order) members_.push_back({bit, 0});
  groups_.push_back({begin, static_cast<uint32_t>(members_.size()), odd});
  return static_cast<uint32_t>(groups_.size() - 1);
}

void Groups::split(uint32_t group, uint32_t at, uint8_t odd) {
  groups_[group].odd ^= odd;
  groups_.push_back({at, std::exchange(groups_[group].end, at), odd});
}

void Groups::propagate() {
  inputs_.resize(length());
  int32_t *inputs = inputs_.data(), *evidence = evidence_.data();
  const int prior = prior_;
  for (const Group group : groups_) {
    Member* members = members_.data() + group.begin;
    const uint32_t size = group.size();
    if (size == 1) {
      const int message = group.odd ? -kCertain : kCertain;
      evidence[members->bit] += message - std::exchange(members->message, message);
      continue;
    }
    uint64_t total = 0;
    int signs = -group.odd;
    for (uint32_t i = 0; i < size; ++i) {
      const int input = inputs[i] = prior + evidence[members[i].bit] - members[i].message;
      total += scale_.doubt(input);
      signs ^= input;
    }
    for (uint32_t i = 0; i < size; ++i) {
      const int strength = scale_.llr(total - scale_.doubt(inputs[i]));
      const int flip = (signs ^ inputs[i]) >> 31, message = (strength ^ flip) - flip;
      evidence[members[i].bit] = inputs[i] - prior + message;
      members[i].message = message;
    }
  }
}

void Groups::fade() {
  for (Member& member : members_) {
    evidence_[member.bit] += member.message / 4 - member.message;
    member.message /= 4;
  }
}

bool Groups::consistent() const {
  return std::all_of(groups_.begin(), groups_.end(), [&](Group group) {
    bool odd = false;
    for (Member member : members(group.begin, group.end)) odd ^= belief(member.bit) < 0;
    return odd == group.odd;
  });
}

Cut Groups::best_cut(uint32_t index) {
  const Group group = groups_[index];
  Member* members = members_.data() + group.begin;
  const auto doubt = [&](uint32_t i) { return scale_.doubt(input(members[i])); };
  uint64_t total = 0;
  uint32_t first = 0, second = 0, most = 0, next_most = 0;
  bool violated = group.odd;
  for (uint32_t i = 0; i < group.size(); ++i) {
    const uint32_t own = doubt(i);
    total += own;
    violated ^= input(members[i]) < 0;
    if (own > next_most) second = i, next_most = own;
    if (own > most) std::swap(first, second), std::swap(most, next_most);
  }
  // With the two most doubtful members at the ends, some cut is nearly even.
  std::swap(members[0], members[first]);
  if (next_most) std::swap(members[group.size() - 1], members[second ? second : first]);

  uint64_t head = doubt(0);
  uint32_t at = 1;
  for (; at + 1 < group.size() && 2 * head + doubt(at) < total; ++at) head += doubt(at);
  const int head_llr = scale_.llr(head), tail_llr = scale_.llr(total - head);
  const int llr = violated ? head_llr - tail_llr : head_llr + tail_llr;
  return {index, group.begin + at, scale_.waste(llr)};
}

}  // namespace leftover::inquiry
