# Shared by examples/run, tests/run and bench/run. Everything here writes to standard error.
# LOGCOV_BUILD_DIR names another build folder, and LOGCOV_CMAKE_FLAGS adds CMake options.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=${LOGCOV_BUILD_DIR:-$root/build}
program_packages=(g++ cmake ninja-build ccache libeigen3-dev libcli11-dev nlohmann-json3-dev)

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

# compile TARGET...: builds, with progress on a terminal and in CI.
compile() {
  local command=(cmake --build "$build" --parallel "$(getconf _NPROCESSORS_ONLN)" --target "$@")
  if [ -t 2 ] || [ -n "${CI:-}" ]; then "${command[@]}" >&2 </dev/null; else quietly "${command[@]}"; fi
}
