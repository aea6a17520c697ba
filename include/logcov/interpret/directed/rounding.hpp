#pragma once

#include <algorithm>
#include <cmath>
#include <logcov/linalg/tiles/products.hpp>
#include <logcov/support/checks.hpp>

// A model holds L, and its direct effects B = I − e^(−L) are what is left when the longer paths in
// L cancel. These functions tell an edge from the rounding error of that cancellation.

namespace logcov::detail {

/// A bound on the rounding error of each entry of B, where L(i, j) is in units(i) / units(j).
///
/// What cancels in an entry is about the sum over the ways to cut its paths in two. On chains and
/// random graphs with total effects up to 10¹⁹, the error stayed below ten ulps of that sum. The
/// exponential and the logarithm also truncate their series, with an error of some ulps of the
/// matrix's size, which they first scale to at most 1.
template <SupportedScalar Scalar>
MatrixX<Scalar> direct_effect_errors(const MatrixX<Scalar>& B, const MatrixX<Scalar>& L,
                                     const VectorX<Scalar>& units) {
  const MatrixX<Scalar> sizes = B.cwiseAbs() + L.cwiseAbs();
  Scalar largest = 0;
  for_each_lower(B.rows(), [&](Index i, Index j) {
    largest = std::max(largest, sizes(i, j) * units(j) / units(i));
  });
  const Scalar truncation = 256 * epsilon<Scalar> * std::min<Scalar>(largest, 1);
  MatrixX<Scalar> errors = product(sizes, sizes, {true, true, true});
  for_each_lower(B.rows(), [&](Index i, Index j) {
    errors(i, j) = 64 * epsilon<Scalar> * errors(i, j) + truncation * units(i) / units(j);
  });
  return errors;
}

/// B with 0 for each entry that is within its own rounding error.
///
/// That error can outgrow the edges themselves. If edges are found right up to where it does, more
/// are likely to lie beyond, so B is refused.
template <SupportedScalar Scalar>
MatrixX<Scalar> without_rounding(MatrixX<Scalar> B, const MatrixX<Scalar>& L,
                                 const VectorX<Scalar>& units) {
  const MatrixX<Scalar> errors = direct_effect_errors(B, L, units);
  Scalar largest_hidden = 0;
  Scalar largest_barely_seen = 0;
  for_each_lower(B.rows(), [&](Index i, Index j) {
    const Scalar size = std::abs(B(i, j));
    const Scalar per_unit = units(j) / units(i);
    if (size <= errors(i, j)) {
      B(i, j) = 0;
      largest_hidden = std::max(largest_hidden, errors(i, j) * per_unit);
    } else if (size <= 100 * errors(i, j)) {
      largest_barely_seen = std::max(largest_barely_seen, size * per_unit);
    }
  });
  constexpr Scalar noticeable = Scalar{1} / 100;
  if (largest_barely_seen > noticeable && largest_hidden > largest_barely_seen) {
    fail<NumericalError>("the total effects are so large that rounding hides some of the direct ",
                         "ones: use a wider scalar, or fewer variables");
  }
  return B;
}

}  // namespace logcov::detail
