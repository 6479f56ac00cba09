// The error rate, from the parities of the first pass.
#pragma once

#include "inquiry/groups.h"

namespace leftover::inquiry {

// A bit's prior LLR: its posterior mean, if all LLRs were equally likely beforehand.
int estimate_prior(const Groups& groups);
int refine_prior(const Groups& groups);

}  // namespace leftover::inquiry
