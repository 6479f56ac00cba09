#!/usr/bin/env bash
# Runs the tests marked `native` under AddressSanitizer and UBSan, with the `python` on PATH.
# The installed extension is left alone. Needs GCC on Linux. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."

compiler=${CXX:-g++}
build=$PWD/build/sanitize
runtime=$("$compiler" -print-file-name=libasan.so)
if [[ ! -f $runtime ]]; then
  echo "$compiler has no AddressSanitizer runtime: install it, or set CXX to a GCC that does" >&2
  exit 2
fi

cmake -S . -B "$build" --log-level=WARNING -DLEFTOVER_SANITIZE=ON -DCMAKE_BUILD_TYPE=Debug \
  -DCMAKE_CXX_FLAGS_DEBUG= -DCMAKE_CXX_COMPILER="$compiler" \
  -DPython_EXECUTABLE="$(python -c 'import sys; print(sys.executable)')"
cmake --build "$build" --parallel "$(nproc)"

suffix=$(python -c 'import sysconfig; print(sysconfig.get_config_var("EXT_SUFFIX"))')
export LEFTOVER_SANITIZED_MODULE=$build/_native$suffix
export PYTHONPATH=$PWD/scripts${PYTHONPATH:+:$PYTHONPATH}
# Python never frees some of its memory. A report ends the process, so pytest must not capture it.
export ASAN_OPTIONS=detect_leaks=0 UBSAN_OPTIONS=print_stacktrace=1
# Collecting the other tests would import their libraries, which is slow under the sanitizers.
mapfile -t files < <(grep -rl --include="test_*.py" "mark\.native" tests | sort)
# The runtime must be loaded first, and the C++ library with it for exceptions to work.
LD_PRELOAD="$runtime $("$compiler" -print-file-name=libstdc++.so)" \
  exec python -m pytest -p sanitized_module -m native --capture=sys "${files[@]}" "$@"
