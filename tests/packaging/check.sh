#!/usr/bin/env bash
# Uses logcov from outside the checkout by all three routes, with the compiler that CXX names.
# FetchContent sees the last commit.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/scratch.sh"

quietly cmake -S "$root" -B "$scratch/library" -G Ninja -DLOGCOV_BUILD_EXAMPLES=OFF
quietly cmake --install "$scratch/library" --prefix "$scratch/prefix"

for route in package subdirectory fetch; do
  quietly cmake -S "$scratch/source" -B "$scratch/$route" -G Ninja -DROUTE=$route --no-warn-unused-cli \
    -DCMAKE_PREFIX_PATH="$scratch/prefix" -DLOGCOV_LOCATION="$root" -DLOGCOV_COMMIT="$(git -C "$root" rev-parse HEAD)"
  commands=$(ninja -C "$scratch/$route" -t commands all)
  if [ "$(grep -c -- ' -c ' <<<"$commands")" != 2 ] || grep -E -- ' -(O|W|f|m|D)' <<<"$commands"; then
    echo "logcov builds something extra or forces a flag on the route '$route'" >&2
    exit 1
  fi
  quietly cmake --build "$scratch/$route"
  "$scratch/$route/consumer"
  echo "${CXX:-c++}: $route works"
done
