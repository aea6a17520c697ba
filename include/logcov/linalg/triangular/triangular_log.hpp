#pragma once

#include <cmath>
#include <logcov/linalg/triangular/inverse_and_root.hpp>
#include <logcov/linalg/triangular/pade_degree.hpp>
#include <logcov/support/checks.hpp>
#include <utility>

namespace logcov::detail {

/// Writes `scale` times the approximant at x to `sum`, off the diagonal.
///
/// There, X (I + tX)⁻¹ equals −(I + tX)⁻¹ / t: one inverse a term, and no product or cancellation.
template <SupportedScalar Scalar>
void sum_pade_terms(const Panel<Scalar>& sum, const Panel<Scalar>& x,
                    const PadeApproximant<Scalar>& approximant, Scalar scale) {
  Workspace<Scalar> workspace(2, x.rows, x.rows, Shape::lower);
  const Panel<Scalar> shifted = workspace[0];
  const Panel<Scalar> inverse = workspace[1];
  set_zero(sum);
  for (const auto [point, weight] : approximant.nodes) {
    shifted_inverse<Scalar>(inverse, shifted, x, point, 1);
    combine<Scalar>(sum, {{1, sum}, {-scale * weight / point, inverse}});
  }
}

/// The logarithm of a lower-triangular matrix with a positive diagonal, by inverse scaling and
/// squaring (Al-Mohy and Higham 2012): log A = 2ˢ log A^(1/2ˢ), with A^(1/2ˢ) near I.
template <SupportedScalar Scalar>
MatrixX<Scalar> triangular_log(const MatrixX<Scalar>& factor, const VectorX<Scalar>& units) {
  const Index p = factor.rows();
  Workspace<Scalar> workspace(2, p, p, Shape::lower);
  const Panel<Scalar> x = workspace[0];
  const Panel<Scalar> logarithm = workspace[1];

  // A scalar factor only shifts the diagonal of the logarithm, so centre the diagonal on 1.
  const auto [least, most] = diagonal_range(factor);
  const Scalar centre = std::sqrt(least) * std::sqrt(most);
  x.load(factor);
  if (centre != 1) combine<Scalar>(x, {{1 / centre, x}});
  for (Index j = p; j < x.cols; ++j) x(j, j) = 1;

  PadeDegreeChooser<Scalar> chooser(p, units);
  for (Scalar scale = 1; std::isfinite(scale); scale *= 2) {
    for (Index j = 0; j < x.cols; ++j) logarithm(j, j) = std::exchange(x(j, j), x(j, j) - 1);
    if (const PadeApproximant<Scalar>* approximant = chooser.choose(x)) {
      sum_pade_terms(logarithm, x, *approximant, scale);
      for (Index j = 0; j < p; ++j) logarithm(j, j) = std::log(factor(j, j));
      return logarithm.unload(p, p);
    }
    for (Index j = 0; j < x.cols; ++j) x(j, j) = logarithm(j, j);
    triangular_sqrt(x);
    for (Index j = 0; j < p; ++j) {
      if (!std::isfinite(column_size<Scalar>(x, j, nullptr))) fail_overflow("the matrix logarithm");
    }
  }
  fail_overflow("the matrix logarithm");
}

}  // namespace logcov::detail
