#pragma once

#include <logcov/support/macros/hide.hpp>

#include <algorithm>
#include <cmath>
#include <logcov/support/types.hpp>
#include <numbers>

namespace logcov::detail {

/// P(χ² > x) on whole `degrees` of freedom. Each two degrees add one Poisson term to the tail.
inline double chi_squared_tail(double x, Index degrees) {
  if (x <= 0) return 1;
  const double half = x / 2;
  const bool odd = degrees % 2 == 1;
  double tail = odd ? std::erfc(std::sqrt(half)) : 0;
  double shape = odd ? 0.5 : 0;
  double log_term = odd ? std::log(2 * std::sqrt(half / std::numbers::pi)) - half : -half;
  for (Index k = 0; k < degrees / 2; ++k) {
    tail += std::exp(log_term);
    log_term += std::log(half / ++shape);
  }
  return std::min(tail, 1.0);
}

}  // namespace logcov::detail

#include <logcov/support/macros/restore.hpp>
