#!/usr/bin/env bash
# Checks the hash at SIMD levels that one x86-64 machine cannot run as they are.
#
#   scripts/cross_check.sh [CHECK...]      all four by default
#
#   arm         PMULL under QEMU; also compiles the other kernels for AArch64
#   vpclmulqdq  the 512-bit level, with that one instruction made of 128-bit ones (needs AVX-512)
#   old-cpus    no level uses an instruction that its CPUs lack, under QEMU
#   secrets     no branch or address depends on the input or the seed, under Valgrind
#
# On Debian: apt-get install g++-aarch64-linux-gnu qemu-user valgrind
set -euo pipefail
cd "$(dirname "$0")/.."

build=build/cross
flags=(-std=c++20 -O3 -Wall -Wextra -Werror -Inative)
mkdir -p $build

# Every C++ file in these folders that does not need Python.
kernels() { find "$@" -name '*.cpp' ! -name bindings.cpp ! -name module.cpp; }

# driver NAME COMPILER [FLAG...]
driver() {
  "${@:2}" "${flags[@]}" scripts/cross_check.cpp native/simd.cpp $(kernels native/hashing) \
    -o "$build/$1"
}

check_arm() {
  driver arm aarch64-linux-gnu-g++ -static
  qemu-aarch64 -cpu cortex-a72 $build/arm neon
  for source in $(kernels native | grep -v ^native/hashing/); do
    aarch64-linux-gnu-g++ "${flags[@]}" -c "$source" -o /dev/null
  done
}

check_vpclmulqdq() {
  driver vpclmulqdq "${CXX:-g++}" -DLEFTOVER_EMULATE_VPCLMULQDQ
  $build/vpclmulqdq avx512_clmul
}

check_old-cpus() {
  driver x86 "${CXX:-g++}"
  qemu-x86_64 -cpu core2duo,check=off $build/x86 portable
  qemu-x86_64 -cpu Haswell,check=off $build/x86 avx2
}

check_secrets() {
  driver secrets "${CXX:-g++}" -DWITH_VALGRIND
  valgrind --quiet --error-exitcode=1 $build/secrets avx2  # Valgrind has no AVX-512
}

(($#)) || set -- arm vpclmulqdq old-cpus secrets
for check; do
  if [[ $(type -t "check_$check") != function ]]; then
    echo "no check called '$check': choose from arm, vpclmulqdq, old-cpus, secrets" >&2
    exit 2
  fi
  echo "== $check"
  "check_$check"
done
