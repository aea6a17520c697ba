#pragma once

#include <cmath>
#include <logcov/linalg/spectral/symmetric_eigen.hpp>
#include <logcov/linalg/triangular/cholesky.hpp>
#include <logcov/support/indices.hpp>

namespace logcov::detail {

/// One sweep of one-sided Jacobi rotations. Returns whether the columns were already orthogonal.
///
/// A pair is rotated while its inner product matters to the shorter column, which keeps small
/// components of the eigenvectors accurate too.
template <SupportedScalar Scalar>
bool orthogonalize_columns(MatrixX<Scalar>& g) {
  const Scalar tolerance = epsilon<Scalar> * (2 + std::sqrt(static_cast<Scalar>(g.rows())));
  VectorX<Scalar> squares = g.colwise().squaredNorm();
  bool converged = true;
  for (Index i = 0; i < g.cols(); ++i) {
    stop_if_asked();
    for (Index j = i + 1; j < g.cols(); ++j) {
      const Scalar inner = g.col(i).dot(g.col(j));
      if (std::abs(inner) <= epsilon<Scalar> * std::min(squares(i), squares(j))) continue;
      converged &= std::abs(inner) <= tolerance * std::sqrt(squares(i)) * std::sqrt(squares(j));
      const Scalar gap = (squares(j) - squares(i)) / 2;
      const Scalar tangent = inner / (gap + std::copysign(std::hypot(gap, inner), gap));
      const Scalar cosine = 1 / std::sqrt(1 + tangent * tangent);
      g.applyOnTheRight(i, j, Eigen::JacobiRotation<Scalar>(cosine, cosine * tangent));
      squares(i) = std::max<Scalar>(squares(i) - tangent * inner, 0);
      squares(j) = std::max<Scalar>(squares(j) + tangent * inner, 0);
    }
  }
  return converged;
}

/// Whether the fast eigensolver gives a good start for an accurate answer.
template <SupportedScalar Scalar>
bool is_mildly_graded(const MatrixX<Scalar>& matrix) {
  const auto [least, most] = diagonal_range(matrix);
  return least > most * std::sqrt(epsilon<Scalar>);
}

/// Jacobi's method on the Cholesky factor. Its error depends on the condition number of the
/// correlations and not on the units (Demmel and Veselić 1992).
template <SupportedScalar Scalar>
Spectrum<Scalar> jacobi_spectrum(const MatrixX<Scalar>& matrix, std::string_view name) {
  const Index p = matrix.rows();
  const std::vector<Index> largest_first = increasing_order<Scalar>(-matrix.diagonal());
  auto [g, failed] = try_cholesky(gather(matrix, largest_first, largest_first));
  if (failed >= 0) fail_not_positive_definite(name, at(largest_first, failed));
  // Any rotation of the columns keeps that accuracy, and this one leaves few sweeps to do.
  if (p > 2 * tile && is_mildly_graded(matrix)) {
    const MatrixX<Scalar> unit = g / g(0, 0);
    g = product<Scalar>(g, symmetric_eigen(column_gram(unit, true)).vectors, {.left = true});
  }
  constexpr int max_sweeps = 100;
  for (int sweep = 0; !orthogonalize_columns(g); ++sweep) {
    if (sweep == max_sweeps) {
      fail<NumericalError>("the eigenvectors of ", name, " did not converge: standardize it first");
    }
  }
  const VectorX<Scalar> squares = g.colwise().squaredNorm();
  const std::vector<Index> order = increasing_order(squares);
  Spectrum<Scalar> spectrum{gather<Scalar>(squares, order, {0}), MatrixX<Scalar>(p, p), true};
  for (Index k = 0; k < p; ++k) {
    const Scalar length = std::sqrt(spectrum.values(k));
    for (Index i = 0; i < p; ++i) {
      spectrum.vectors(at(largest_first, i), k) = g(i, at(order, k)) / length;
    }
  }
  return spectrum;
}

/// The fast methods err by ε times the largest eigenvalue. Where variances are unequal, that is
/// harmless only if the least eigenvalue is above this share of it. At 1, it never is.
template <SupportedScalar Scalar>
Scalar least_harmless_share(const MatrixX<Scalar>& matrix) {
  constexpr Scalar harmless_spread = 16;
  constexpr Scalar harmless_condition = 256;
  const auto [least, most] = diagonal_range(matrix);
  if (!(least > 0) || most / least > harmless_condition) return 1;
  return most / least > harmless_spread ? 1 / harmless_condition : 16 * epsilon<Scalar>;
}

/// The spectrum of a matrix that must be positive definite, accurate in any units.
template <SupportedScalar Scalar>
Spectrum<Scalar> positive_spectrum(const MatrixX<Scalar>& matrix, std::string_view name) {
  if (const Scalar share = least_harmless_share(matrix); share < 1) {
    Spectrum<Scalar> spectrum = symmetric_eigen(matrix);
    if (spectrum.values(0) / spectrum.values(matrix.rows() - 1) > share) return spectrum;
  }
  return jacobi_spectrum(matrix, name);
}

}  // namespace logcov::detail
