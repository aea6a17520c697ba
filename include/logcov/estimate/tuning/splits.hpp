#pragma once

#include <algorithm>
#include <logcov/estimate/screening/repeated_rows.hpp>
#include <logcov/support/random.hpp>
#include <vector>

namespace logcov::detail {

struct Split {
  std::vector<Index> training;
  std::vector<Index> held_out;
};

/// The seeded splits that the tuning rule asks for. A repeated row stays on the side of its first
/// copy, which would otherwise predict it.
template <SupportedScalar Scalar>
std::vector<Split> make_splits(const Dataset<Scalar>& data, const EstimateOptions& options) {
  const RowGroups groups = repeated_rows(data);
  const Index n = groups.count;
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
    for (Index row = 0; row < data.rows(); ++row) {
      const Index place = at(places, at(groups.of_row, row));
      const bool held = thirds ? place >= n / 3 : place % count == k;
      (held ? at(splits, k).held_out : at(splits, k).training).push_back(row);
    }
  }
  return splits;
}

}  // namespace logcov::detail
