#pragma once

#include <logcov/support/macros/hide.hpp>

#include <cmath>
#include <logcov/linalg/spectral/positive_spectrum.hpp>

namespace logcov {

/// d/dε log(Σ + ε · direction) at ε = 0, for any symmetric direction: how an error in Σ reaches the
/// scale of `Sigma_pd`. For the direction I it is Σ⁻¹.
///
/// In Σ's eigenvectors, each entry is multiplied by a divided difference of the logarithm
/// (Daleckii and Krein 1965).
template <MatrixExpression Covariance, MatrixOf<typename Covariance::Scalar> Direction>
MatrixX<typename Covariance::Scalar> log_perturbation(const Covariance& covariance,
                                                      const Direction& direction) {
  using Scalar = typename Covariance::Scalar;
  const auto spectrum = detail::positive_spectrum(
      detail::checked_covariance<Scalar>(covariance, "covariance"), "covariance");
  const auto change = detail::checked_mirrored<Scalar>(direction, 1, "direction");
  const Index p = spectrum.values.size();
  if (change.rows() != p)
    detail::fail("direction has ", change.rows(), " rows: pass a matrix with ", p);
  MatrixX<Scalar> rotated =
      detail::transposed_product(spectrum.vectors, detail::product(change, spectrum.vectors));
  for (Index j = 0; j < p; ++j) {
    for (Index i = 0; i < p; ++i) {
      const Scalar low = std::min(spectrum.values(i), spectrum.values(j));
      const Scalar gap = std::abs(spectrum.values(i) - spectrum.values(j));
      rotated(i, j) *= gap == 0 ? 1 / low : std::log1p(gap / low) / gap;
    }
  }
  return detail::representable(
      detail::symmetric_product(detail::product(spectrum.vectors, rotated), spectrum.vectors),
      "the derivative");
}

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
