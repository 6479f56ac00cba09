// Which instruction set the kernels use. Every level gives bit-identical results.
#pragma once

#include <string>
#include <vector>

namespace leftover {

enum class Simd {
  portable,
  avx2,          // with PCLMULQDQ and BMI2
  avx512,        // F, BW, DQ and VL, with 128-bit PCLMULQDQ
  avx512_clmul,  // the same with VPCLMULQDQ
  neon,          // AArch64 with PMULL
};

// The level in force: the best that the CPU has, unless set_simd_level chose another.
Simd simd();

std::vector<std::string> simd_levels();
std::string simd_level();
void set_simd_level(const std::string& name);

}  // namespace leftover
