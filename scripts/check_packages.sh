#!/usr/bin/env bash
# Installs the project from an sdist, from a wheel and from git, and runs the demo from each,
# outside the checkout. The git install takes the last commit, not the working tree.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
unset PYTHONPATH
export PIP_DISABLE_PIP_VERSION_CHECK=1

python -m venv env
demo_from() {
  echo "Installing $1"
  env/bin/pip install --quiet --no-compile "$1"
  env/bin/leftover demo --seed 1
  env/bin/pip uninstall --quiet --yes leftover
}

# Installing an sdist is building its wheel, so one compilation tests both.
python -m build --sdist --outdir dist "$checkout" >build.log 2>&1 || { cat build.log; exit 1; }
env/bin/pip wheel --quiet --no-deps --wheel-dir dist dist/*.tar.gz
demo_from dist/*.whl
demo_from "git+file://$checkout"
