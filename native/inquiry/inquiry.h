// Finds an error pattern by asking, in batches, for parities that are nearly 50:50 given all
// earlier answers. It sees only parities of the errors, and both parties run it, so the questions
// never need to be sent.
#pragma once

#include <span>
#include <vector>

#include "inquiry/groups.h"
#include "ldpc/random.h"

namespace leftover::inquiry {

constexpr uint32_t kMaxLength = 1 << 22;

class Inquiry {
 public:
  explicit Inquiry(uint32_t length);

  size_t questions() const { return questions_.size(); }
  // The present questions, put to `bits`. There are none once the inquiry has given up.
  std::vector<uint8_t> parities(std::span<const uint8_t> bits) const;
  // Takes the errors' parities for the present questions.
  void answer(std::span<const uint8_t> differences);
  // Whether `errors` agrees with all answers, and has a fair chance of being right.
  bool solved() const;
  std::vector<uint8_t> errors() const;
  // Chooses new questions, on the understanding that the errors have not been found.
  void ask();

 private:
  // The members from `begin` to `end`, which is where `group` ends when its turn comes.
  struct Question {
    uint32_t group, begin, end;
  };

  uint64_t stake() const;
  // Returns, for each bit, how many of the groups that are being cut hold it.
  std::vector<uint8_t> ask_cuts();
  void consider_pass(const std::vector<uint8_t>& claims);
  void ask_pass(std::span<const uint64_t> weights, uint64_t count);

  Groups groups_;
  ldpc::Random random_;
  std::vector<Question> questions_;
  uint8_t total_parity_ = 0;
  uint32_t stalls_ = 0;  // passes that were needed though little doubt was left
  uint32_t age_ = 0;     // stages since the last pass began
};

}  // namespace leftover::inquiry
