#!/usr/bin/env bash
# Settings and systems other than the usual ones, as far as they are quick to check.
set -euo pipefail
source "$(dirname "${BASH_SOURCE[0]}")/scratch.sh"
cd "$root"
flags=(-std=c++20 -Iinclude -Iexamples -isystem "${EIGEN_DIR:-/usr/include/eigen3}")
fail() { echo "$1" >&2 && exit 1; }

echo "Eigen's default storage order is required"
if clang++ "${flags[@]}" -DEIGEN_DEFAULT_TO_ROW_MAJOR -fsyntax-only -x c++ - <<<'#include <logcov/basis/vech.hpp>' 2>"$scratch/log" ||
  ! grep -q 'do not define EIGEN_DEFAULT_TO_ROW_MAJOR' "$scratch/log"; then
  fail "a row-major default should be refused"
fi

echo "The compiled library's templates take an int for an index"
printf '#include "common/precompiled/%s.cpp"\n' kernels models solvers inference estimators |
  sed '1i #include <logcov/logcov.hpp>\n#include <logcov/compiled/estimators.hpp>' |
  clang++ "${flags[@]}" -DEIGEN_DEFAULT_DENSE_INDEX_TYPE=int -Wno-everything -Werror=c++11-narrowing -fsyntax-only -x c++ -

echo "Eigen's internals stay in the two files of vector kernels"
[ "$(grep -rlE 'internal::|Eigen::internal|simd::' include | sort | xargs -n 1 basename | xargs)" = "panel_product.hpp panel_sums.hpp" ] ||
  fail "use Eigen's public interface, which lasts between its versions"

echo "The program's files, tables and pictures compile for Windows"
x86_64-w64-mingw32-g++-posix "${flags[@]}" -Wall -Wextra -Werror -fsyntax-only examples/common/system_windows.cpp
printf '#include "%s"\n' examples/common/{files,output,progress,text,table/cells}.cpp examples/cli/main.cpp |
  x86_64-w64-mingw32-g++-posix "${flags[@]}" -I. -Wall -Wextra -Werror -fsyntax-only -x c++ -

echo "With a 64-bit LAPACK, CMake and pkg-config find the installed package"
quietly cmake -S . -B "$scratch/library" -G Ninja -DLOGCOV_BUILD_EXAMPLES=OFF -DLOGCOV_USE_LAPACK=On -DBLA_SIZEOF_INTEGER=8
quietly cmake --install "$scratch/library" --prefix "$scratch/prefix"
quietly cmake -S "$scratch/source" -B "$scratch/package" -G Ninja -DROUTE=package -DCMAKE_PREFIX_PATH="$scratch/prefix"
read -ra found <<<"$(PKG_CONFIG_PATH=$scratch/prefix/share/pkgconfig pkg-config --cflags --libs logcov)"
[[ ${found[*]} == *openblas64* ]] || fail "CMake found no 64-bit LAPACK"
clang++ -std=c++20 tests/packaging/lapack.cpp "${found[@]}" -o "$scratch/lapack"
"$scratch/lapack"

echo "A parent project can have targets named like our examples"
quietly cmake -S "$scratch/source" -B "$scratch/parent" -G Ninja -DROUTE=subdirectory -DLOGCOV_LOCATION="$root" \
  -DLOGCOV_BUILD_EXAMPLES=ON -DLOGCOV_BUILD_TESTS=ON -DCLASHING_NAMES=ON
