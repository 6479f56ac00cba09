// Groups of bits whose errors have a known parity, and belief propagation over them.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "inquiry/scale.h"

namespace leftover::inquiry {

struct Member {
  uint32_t bit;
  int32_t message;  // the LLR that the group adds to this bit's belief
};

// A run of members. Each pass holds every bit once, and is divided into groups.
struct Group {
  uint32_t begin, end;
  uint8_t odd;
  uint32_t size() const { return end - begin; }
};

// The parity of a group's members from `at` on, and how much less than a bit it would tell.
struct Cut {
  uint32_t group, at, waste;
};

class Groups {
 public:
  explicit Groups(uint32_t length) : evidence_(length) {}

  uint32_t length() const { return static_cast<uint32_t>(evidence_.size()); }
  size_t passes() const { return members_.size() / length(); }
  const std::vector<Group>& all() const { return groups_; }
  std::span<const Member> members(uint32_t begin, uint32_t end) const {
    return {members_.data() + begin, end - begin};
  }
  // Negative where the bit is thought to be an error.
  int belief(uint32_t bit) const { return prior_ + evidence_[bit]; }

  // Adds a pass that is one group of all bits, in this order, and returns that group.
  uint32_t add_pass(std::span<const uint32_t> order, uint8_t odd);
  // The members from `at` on leave for a group of their own, whose parity is `odd`.
  void split(uint32_t group, uint32_t at, uint8_t odd);
  void set_parity(uint32_t group, uint8_t odd) { groups_[group].odd = odd; }

  void set_prior(int llr) { prior_ = llr; }
  // One iteration.
  void propagate();
  // Weakens all messages. Short cycles can otherwise lock onto a wrong pair of errors.
  void fade();
  // Whether the likelier value of each bit gives every group its parity.
  bool consistent() const;

  // The cut that is nearest to 50:50. It reorders the group, which needs two members or more.
  Cut best_cut(uint32_t group);

 private:
  int input(Member member) const { return belief(member.bit) - member.message; }

  const Scale& scale_ = scale();
  std::vector<Member> members_;
  std::vector<Group> groups_;
  std::vector<int32_t> evidence_;  // the sum of each bit's messages
  std::vector<int32_t> inputs_;
  int prior_ = 0;
};

}  // namespace leftover::inquiry
