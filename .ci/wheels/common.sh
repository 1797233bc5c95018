# Shared by the scripts beside it, which build a wheel, install it and run the Python tests.
# Each takes a folder to work in, and passes further arguments to pytest.
set -euo pipefail
work=$(realpath -m "$1")
shift
cd "$(dirname "$0")/../.."
mkdir -p "$work"
unset PYTHONPATH

"${PYTHON:-python3}" -m venv "$work/tools"
export PATH="$work/tools/bin:$PATH"
pip install --quiet auditwheel cmake delvewheel ninja patchelf pybind11 scikit-build-core wheel

# Takes settings for scikit-build-core, and leaves the wheel in $work/built.
build_wheel() {
  rm -rf "$work/built" "$work/dist"
  pip wheel --quiet --no-deps --no-build-isolation --wheel-dir "$work/built" \
    -Cbuild-dir="$work/build" -Ccmake.define.RESTOREX_WERROR=ON "$@" .
}

# Installs the wheel of $work/dist, with what its tests need, for another machine's CPython 3.11.
install_into() {
  local folder=$1
  shift
  local options=(--quiet --no-compile --only-binary :all: --python-version 3.11 --target "$folder")
  local wheel=("$work"/dist/*.whl)
  rm -rf "$folder"
  pip install "${options[@]}" "${wheel[0]}[test]" "$@"
}
