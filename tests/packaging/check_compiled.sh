#!/usr/bin/env bash
# Installs the program and logcov::compiled from a build with LOGCOV_BUILD_COMPILED=ON, and uses
# them from outside the checkout. A user whose Eigen aligns matrices differently must be refused.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/scratch.sh"
quietly cmake --install "$build" --prefix "$scratch/prefix"

diff <("$scratch/prefix/bin/logcov" --version) <("$build/examples/logcov" --version)

build_with() {
  quietly cmake -S "$scratch/source" -B "$scratch/user" -G Ninja -DROUTE=package -DCMAKE_CXX_FLAGS="$1" \
    -DCMAKE_PREFIX_PATH="$scratch/prefix" -DCOMPILED_SOURCE="$root/examples/quickstart.cpp"
  cmake --build "$scratch/user" --target quick >"$scratch/log" 2>&1
}

build_with "" || { cat "$scratch/log" && exit 1; }
diff <("$scratch/user/quick") <("$build/examples/quickstart")
if build_with -DEIGEN_MAX_ALIGN_BYTES=128 || ! grep -q 'library_must_be_built_with.*AlignmentBytes<128' "$scratch/log"; then
  cat "$scratch/log"
  echo "a mismatch of alignment should fail to link" >&2
  exit 1
fi
echo "logcov::compiled works, and refuses a mismatch"
