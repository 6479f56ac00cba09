#include "simd.h"

#include <atomic>
#include <stdexcept>

#if defined(__aarch64__) && defined(__linux__)
#include <asm/hwcap.h>
#include <sys/auxv.h>
#endif

namespace leftover {
namespace {

const char* const kNames[] = {"portable", "avx2", "avx512", "avx512_clmul", "neon"};

std::vector<Simd> detect() {
  std::vector<Simd> levels{Simd::portable};
#if defined(__x86_64__)
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("pclmul") ||
      !__builtin_cpu_supports("bmi2"))
    return levels;
  levels.push_back(Simd::avx2);
  if (!__builtin_cpu_supports("avx512f") || !__builtin_cpu_supports("avx512bw") ||
      !__builtin_cpu_supports("avx512dq") || !__builtin_cpu_supports("avx512vl"))
    return levels;
  levels.push_back(Simd::avx512);
#if !defined(LEFTOVER_EMULATE_VPCLMULQDQ)
  if (!__builtin_cpu_supports("vpclmulqdq")) return levels;
#endif
  levels.push_back(Simd::avx512_clmul);
#elif defined(__aarch64__) && defined(__linux__)
  if (getauxval(AT_HWCAP) & HWCAP_PMULL) levels.push_back(Simd::neon);
#elif defined(__aarch64__) && defined(__APPLE__)
  levels.push_back(Simd::neon);
#endif
  return levels;
}

std::atomic<Simd> current{detect().back()};

const char* name_of(Simd level) { return kNames[static_cast<int>(level)]; }

}  // namespace

Simd simd() { return current.load(std::memory_order_relaxed); }

std::vector<std::string> simd_levels() {
  std::vector<std::string> names;
  for (Simd level : detect()) names.emplace_back(name_of(level));
  return names;
}

std::string simd_level() { return name_of(simd()); }

void set_simd_level(const std::string& name) {
  for (Simd level : detect()) {
    if (name == name_of(level)) {
      current = level;
      return;
    }
  }
  throw std::invalid_argument("this CPU has no SIMD level called '" + name + "'");
}

}  // namespace leftover
