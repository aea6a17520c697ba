#pragma once

#include <algorithm>
#include <logcov/estimate/training_set.hpp>

// The choice between the dense route and the wide one, and what the wide one keeps.

namespace logcov::detail {

/// Whether the shape alone calls for the wide route.
inline bool looks_wide(Index n, Index p, const EstimateOptions& options) {
  if (options.storage != Storage::automatic) return options.storage == Storage::sparse;
  return p >= 1000 && p >= 4 * n;
}

/// Chooses the route, and refuses at once what is known not to fit in memory. `obstacle` says why
/// the wide route is closed, if it is.
template <SupportedScalar Scalar>
bool takes_wide_route(const char* obstacle, Index n, Index p, const EstimateOptions& options) {
  if (obstacle && options.storage == Storage::sparse) {
    fail("sparse storage is not possible: ", obstacle, "; change that, or ask for dense storage");
  }
  const bool keeps_all = options.threshold == 0.0;
  if (looks_wide(n, p, options) && !obstacle &&
      (!keeps_all || options.storage == Storage::sparse)) {
    const Index all = p * (p - 1) / 2;
    const Index known = keeps_all ? all : std::min(all, options.edges.value_or(0));
    require_entry_memory<Scalar>(static_cast<double>(known), options.memory_limit);
    return true;
  }
  const bool tunes = !options.ridge || (!options.threshold && !options.edges);
  const Index matrices = tunes ? 3 * std::min(options.folds, n) + Index{10} * thread_count() : 10;
  require_dense_memory<Scalar>(p, matrices, options.memory_limit,
                               obstacle ? concatenate(obstacle, "; change that")
                                        : "ask for sparse storage with a positive threshold");
  return false;
}

/// With the threshold still open, a wide pilot keeps this many coefficients for each variable.
inline constexpr Index wide_edges_per_variable = 100;

inline Keep wide_keep(Index p, const EstimateOptions& options) {
  Keep wanted{.floor = options.threshold.value_or(0), .memory_limit = options.memory_limit};
  if (!options.threshold) wanted.budget = options.edges.value_or(wide_edges_per_variable * p);
  return wanted;
}

}  // namespace logcov::detail
