// Compiles a plain integer loop once for each instruction set, and runs the one in force.
#pragma once

#include "simd.h"

namespace leftover::polar {

#if defined(__x86_64__)
template <auto Loop, class... Args>
__attribute__((target("avx2,bmi2"), flatten)) void with_avx2(Args... args) {
  Loop(args...);
}

template <auto Loop, class... Args>
__attribute__((target("avx512f,avx512bw,avx512dq,avx512vl,bmi2"), flatten)) void with_avx512(
    Args... args) {
  Loop(args...);
}
#endif

template <auto Loop, class... Args>
void vectorised(Args... args) {
#if defined(__x86_64__)
  const Simd level = simd();
  if (level == Simd::avx2) return with_avx2<Loop>(args...);
  if (level == Simd::avx512 || level == Simd::avx512_clmul) return with_avx512<Loop>(args...);
#endif
  Loop(args...);
}

}  // namespace leftover::polar
