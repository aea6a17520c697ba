# Shared by examples/run, tests/run and bench/run. Everything here writes to standard error.
# LOGCOV_BUILD_DIR names another build folder, and LOGCOV_CMAKE_FLAGS adds CMake options.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=${LOGCOV_BUILD_DIR:-$root/build}
library_packages=(g++ cmake ninja-build ccache libeigen3-dev)
program_packages=("${library_packages[@]}" libcli11-dev nlohmann-json3-dev)

# need PACKAGE...: installs the Debian packages that are missing; elsewhere, names them.
need() {
  if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    [ -e "$build/CMakeCache.txt" ] || echo "This needs your system's equivalents of: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [ "$(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | head -n 1)" = installed ] ||
      missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  if [ "$(id -u)" != 0 ]; then
    if ! command -v sudo >/dev/null; then
      echo "Packages are missing. As root, run: apt-get install ${missing[*]}" >&2
      exit 1
    fi
    as_root=(sudo)
  fi
  echo "Installing with apt-get: ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2 </dev/null || echo "Going on with the package lists at hand." >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 </dev/null
}

# quietly COMMAND...: shows the command's output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1 </dev/null) || { echo "$output" >&2; exit 1; }
}

# configure OPTION...: configures the build folder.
configure() {
  local first=() extra=()
  if [ ! -e "$build/CMakeCache.txt" ]; then
    echo "Configuring $build. The first build takes a few minutes." >&2
    command -v ninja >/dev/null && first+=(-G Ninja)
    command -v ccache >/dev/null && first+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
  fi
  read -ra extra <<<"${LOGCOV_CMAKE_FLAGS:-}"
  quietly cmake -S "$root" -B "$build" ${first[@]+"${first[@]}"} "$@" ${extra[@]+"${extra[@]}"}
}

# show_progress LOG: follows a build for as long as its LOG exists. Ninja and Make count their steps
# in brackets. A terminal gets one line that ticks, and anything else a line for each step.
show_progress() {
  local start=$SECONDS step shown=
  while sleep 1 >/dev/null 2>&1 && [ -e "$1" ] && kill -0 $$ 2>/dev/null; do
    step=$(sed -n '/Re-checking/d; s/^ *\[ *\([0-9/%]*\)\].*/\1/p' "$1" | tail -n 1)
    if [ -t 2 ]; then
      printf '\r\033[KBuilding: %s done after %d s' "${step:-nothing}" $((SECONDS - start))
    elif [ "$step" != "$shown" ]; then
      echo "Building: $step done after $((SECONDS - start)) s"
    fi
    shown=$step
  done >&2
}

# with_progress COMMAND...: as quietly, but a build that takes more than a moment shows its progress.
with_progress() {
  local log status=0
  log=$(mktemp)
  show_progress "$log" >/dev/null &
  "$@" >"$log" 2>&1 </dev/null || status=$?
  kill $! && wait $! 2>/dev/null || true
  [ ! -t 2 ] || printf '\r\033[K' >&2
  [ $status = 0 ] || cat "$log" >&2
  rm -f "$log"
  [ $status = 0 ] || exit 1
}

# compile TARGET...
compile() {
  with_progress cmake --build "$build" --parallel "$(getconf _NPROCESSORS_ONLN)" --target "$@"
}
