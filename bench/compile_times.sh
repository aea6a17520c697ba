#!/usr/bin/env bash
# The seconds that one call takes to compile at -O2, with and without logcov::compiled.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
TIMEFORMAT=%1R

# seconds HEADER CALL FLAG...
seconds() {
  printf '#include <logcov/%s>\nusing namespace logcov;\nEigen::MatrixXd f(const Eigen::MatrixXd& X) { return %s(X).covariance(); }\n' "$1" "$2" |
    { time "${CXX:-g++}" -std=c++20 -O2 -Iinclude -isystem "${EIGEN_DIR:-/usr/include/eigen3}" "${@:3}" -x c++ -c - -o /dev/null; } 2>&1
}

echo "| call | header-only | compiled | compiled, from logcov.hpp |"
echo "| --- | --- | --- | --- |"
while read -r header call; do
  echo "| $call | $(seconds "$header" "$call") | $(seconds "$header" "$call" -DLOGCOV_COMPILED) | $(seconds logcov.hpp "$call" -DLOGCOV_COMPILED) |"
done <<'CALLS'
estimate/estimate.hpp estimate<Sigma_ltu<>>
estimate/compare.hpp estimate_best
CALLS
