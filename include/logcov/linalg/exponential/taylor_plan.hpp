#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <logcov/linalg/tiles/panel_sums.hpp>

namespace logcov::detail {

/// The Taylor polynomial is evaluated in blocks of this many powers (Paterson and Stockmeyer 1973).
inline constexpr int taylor_block = 4;
inline constexpr int max_taylor_blocks = 6;

struct TaylorPlan {
  int blocks;
  int squarings;
};

template <SupportedScalar Scalar>
inline constexpr auto inverse_factorials = [] {
  std::array<Scalar, taylor_block * max_taylor_blocks + 2> values{};
  long double factorial = 1;
  for (std::size_t k = 0; k < values.size(); ++k) {
    values[k] = static_cast<Scalar>(1 / factorial);
    factorial *= static_cast<long double>(k + 1);
  }
  return values;
}();

/// The fewest products that leave a truncation error below half the `tolerance`, relative to the
/// matrix, if its powers grow at `rate`. Rates above 2 would lose digits to cancellation.
template <SupportedScalar Scalar>
TaylorPlan plan_taylor(Scalar rate, Scalar tolerance) {
  const auto radii_for = [](Scalar error) {
    std::array<Scalar, max_taylor_blocks + 1> values{};
    for (int blocks = 1; blocks <= max_taylor_blocks; ++blocks) {
      const int degree = blocks * taylor_block;
      const Scalar bound = error / 2 / at(inverse_factorials<Scalar>, degree + 1);
      at(values, blocks) = std::min<Scalar>(std::pow(bound, 1 / static_cast<Scalar>(degree)), 2);
    }
    return values;
  };
  static const auto exact_radii = radii_for(epsilon<Scalar>);
  const auto radii = tolerance > epsilon<Scalar> ? radii_for(tolerance) : exact_radii;
  TaylorPlan best{};
  // The rate says nothing of the fifth power, so one block is never enough.
  for (int blocks = 2; blocks <= max_taylor_blocks; ++blocks) {
    const Scalar radius = at(radii, blocks);
    int squarings = 0;
    for (Scalar reach = radius; reach < rate; reach *= 2) ++squarings;
    if (best.blocks == 0 || blocks + squarings <= best.blocks + best.squarings) {
      best = {blocks, squarings};
    }
  }
  return best;
}

/// max(‖A³‖^(1/3), ‖A⁴‖^(1/4)) bounds the growth of all powers from the sixth on, and can be far
/// below ‖A‖ (Al-Mohy and Higham 2009). The norm is the 1-norm of diag(weights) A diag(weights)⁻¹.
template <SupportedScalar Scalar>
Scalar growth_rate(const Panel<Scalar>& cube, const Panel<Scalar>& fourth, Index p,
                   const Scalar* weights) {
  const auto norm = [=](const Panel<Scalar>& a) {
    Scalar largest = 0;
    for (Index j = 0; j < p; ++j) {
      const Scalar sum =
          weights ? column_size(a, j, weights) / weights[j] : column_size(a, j, weights);
      largest = std::isnan(sum) ? infinity<Scalar> : std::max(largest, sum);
    }
    return largest;
  };
  return std::max(std::cbrt(norm(cube)), std::sqrt(std::sqrt(norm(fourth))));
}

}  // namespace logcov::detail
