#pragma once

#include <algorithm>
#include <logcov/estimate/options.hpp>
#include <logcov/support/random.hpp>
#include <vector>

namespace logcov::detail {

struct Split {
  std::vector<Index> training;
  std::vector<Index> held_out;
};

/// The seeded splits of n rows that the tuning rule asks for.
inline std::vector<Split> make_splits(Index n, const EstimateOptions& options) {
  const bool thirds = options.tuning == TuningRule::spectral;
  const Index count = thirds ? options.folds : std::min(options.folds, n);
  const Index least = thirds ? 6 : (options.folds == 2 ? 4 : 3);
  if (n < least) {
    fail("X has ", n, " rows, too few to tune on: pass at least ", least, ", or fix every setting");
  }
  RandomStream random(options.seed);
  std::vector<Index> places = random.permutation(n);
  std::vector<Split> splits(to_size(count));
  for (Index k = 0; k < count; ++k) {
    if (thirds && k > 0) places = random.permutation(n);
    for (Index row = 0; row < n; ++row) {
      const bool held = thirds ? at(places, row) >= n / 3 : at(places, row) % count == k;
      (held ? at(splits, k).held_out : at(splits, k).training).push_back(row);
    }
  }
  return splits;
}

}  // namespace logcov::detail
