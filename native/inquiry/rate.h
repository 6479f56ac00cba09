// The error rate, as the prior LLR of a bit.
#pragma once

#include "inquiry/groups.h"

namespace leftover::inquiry {

// From the first pass alone, if all LLRs were equally likely beforehand. Once other passes steer
// its cuts, this estimate would be biased.
int estimate_prior(const Groups& groups);

// From the number of errors that the present beliefs expect.
int refine_prior(const Groups& groups);

}  // namespace leftover::inquiry
