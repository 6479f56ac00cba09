#!/usr/bin/env bash
# Builds the sdist, and from it a portable wheel for each Python that is named, into dist/. Runs the
# demos from each wheel, and from a git install of the last commit, outside the checkout.
# Needs Linux. A Python that an earlier wheel fits, through the stable ABI, gets none of its own.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
dist=$checkout/dist
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
unset PYTHONPATH
export PIP_DISABLE_PIP_VERSION_CHECK=1

quietly() {
  "$@" >log 2>&1 || { cat log >&2; return 1; }
}

# With only the environment's own programs on the path, so with no compiler.
bare() {
  env -i PATH="$scratch/env/bin" HOME="$scratch" "$@"
}

fitting_wheel() {
  local wheel
  for wheel in "$dist"/*.whl; do
    env/bin/pip install --dry-run --no-deps "$wheel" >/dev/null 2>&1 && echo "$wheel" && return
  done
  return 1
}

run_demos() {
  local analyses
  analyses=$(bare python -c 'from leftover.analyses import table; print(*table.offering("distil"))')
  bare leftover demo --seed 1
  for analysis in ${analyses:?no analysis offers distil}; do
    echo "-- $analysis"
    bare leftover demo --seed 1 --analysis "$analysis"
  done
}

"${PYTHON:-python3}" -m venv tools
tools/bin/python "$checkout/scripts/requirements.py" packaging >tools.txt
quietly tools/bin/pip install --no-compile --requirement tools.txt
tools/bin/cffconvert --validate --infile "$checkout/CITATION.cff"

rm -rf "$dist"
quietly tools/bin/python -m build --sdist --outdir "$dist" "$checkout"
stray=$(tar -tzf "$dist"/*.tar.gz | cut -d/ -f2- | grep -vxFf <(git -C "$checkout" ls-files))
if [[ $stray != PKG-INFO ]]; then
  printf 'The sdist holds files that git does not track:\n%s\n' "$stray" >&2
  exit 1
fi

for python in "$@"; do
  if ! "$python" -c '' 2>/dev/null; then
    echo "== $python is not installed, so it is NOT TESTED"
    continue
  fi
  echo "== $("$python" --version)"
  "$python" -m venv --clear env
  if ! wheel=$(fitting_wheel); then
    rm -rf built
    quietly env/bin/pip wheel --no-deps --no-cache-dir --wheel-dir built "$dist"/*.tar.gz
    # auditwheel gives the oldest tag that the compiled module's symbols allow.
    PATH=$scratch/tools/bin:$PATH quietly auditwheel repair --wheel-dir "$dist" built/*.whl
    wheel=$(fitting_wheel)
  fi
  basename "$wheel"
  quietly env/bin/pip install --no-compile --only-binary :all: "$wheel"
  run_demos
done
if [[ ! -d env ]]; then
  echo "None of these is installed: $*. Name yours in PYTHONS." >&2
  exit 2
fi

echo "== From git"
quietly env/bin/pip install --no-compile --no-deps --force-reinstall "git+file://$checkout"
bare leftover demo --seed 1
ls "$dist"
