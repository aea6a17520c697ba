#pragma once

#include <logcov/support/macros/hide.hpp>

#include <cstdint>
#include <logcov/linalg/spectral/symmetric_eigen.hpp>
#include <logcov/linalg/triangular/cholesky.hpp>
#include <logcov/linalg/triangular/inverse_and_root.hpp>
#include <logcov/support/checks.hpp>
#include <logcov/support/random.hpp>

namespace logcov {
namespace detail {

/// A p × rank matrix whose Gram matrix is the symmetric S. Refuses an S that no `rows` can have.
template <SupportedScalar Scalar>
MatrixX<Scalar> sample_covariance_root(const MatrixX<Scalar>& S, Index rows) {
  const VectorX<Scalar> deviations = S.diagonal().cwiseSqrt();
  const auto spectrum = symmetric_eigen<Scalar>(deviations.cwiseInverse().asDiagonal() * S *
                                                deviations.cwiseInverse().asDiagonal());
  const Scalar noise = rounding_tolerance<Scalar>() * spectrum.values.maxCoeff();
  if (spectrum.values(0) < -noise) {
    fail<NotPositiveDefinite>(
        "covariance is not positive semi-definite: its correlations have the eigenvalue ",
        spectrum.values(0), "; check the entries, give them to more digits, or have it repaired");
  }
  const Index rank = (spectrum.values.array() > noise).count();
  if (rows <= rank)
    fail("rows is ", rows, ", but a covariance of rank ", rank, " comes from at least ", rank + 1);
  return deviations.asDiagonal() * spectrum.vectors.rightCols(rank) *
         spectrum.values.tail(rank).cwiseSqrt().asDiagonal();
}

/// Refuses to draw that many rows if they will not fit.
template <SupportedScalar Scalar>
void require_sample_memory(Index rows, Index p, std::size_t limit, std::string_view cure) {
  require_memory(6 * static_cast<double>(rows) * static_cast<double>(p) * sizeof(Scalar), limit,
                 "drawing a sample of this size", cure);
}

/// Q in columns = Q R, for columns of full rank, by Cholesky factors of their Gram matrix. Every
/// estimator compiles this, and `orthonormal_basis` would add seconds to that.
template <SupportedScalar Scalar>
MatrixX<Scalar> orthonormalized(MatrixX<Scalar> columns) {
  // The first two passes are shifted, for ill-conditioned columns.
  for (const bool shifted : {true, true, false, false}) {
    MatrixX<Scalar> inner = column_gram(columns);
    const Scalar shift = shifted ? 8 * epsilon<Scalar> * inner.trace() : 0;
    for (Index k = 0; k < inner.rows(); ++k) inner(k, k) += shift;
    const Cholesky<Scalar> cholesky = try_cholesky(inner);
    if (cholesky.failed >= 0)
      fail<NumericalError>("the random draws are singular: use another seed or a wider scalar");
    columns = product(columns, transposed(lower_inverse(cholesky.factor)));
  }
  return columns;
}

/// Rows with mean 0 whose sample covariance is root · rootᵀ.
template <SupportedScalar Scalar>
MatrixX<Scalar> rows_with_root(const MatrixX<Scalar>& root, Index rows, std::uint64_t seed) {
  // Orthonormal columns that are also orthogonal to a column of ones.
  const Index rank = root.cols();
  MatrixX<Scalar> draws = RandomStream(seed).normal_matrix<Scalar>(rows, rank + 1);
  draws.col(0).setOnes();
  const MatrixX<Scalar> scores = orthonormalized(std::move(draws)).rightCols(rank);
  return product<Scalar>(scores, std::sqrt(static_cast<Scalar>(rows - 1)) * transposed(root));
}

}  // namespace detail

/// Rows with mean 0 whose sample covariance (divisor n − 1) is exactly `covariance`.
///
/// Gaussian data given their sample covariance have just this distribution. The matrix may be
/// singular, but its rank must be below `rows`. To estimate from a published covariance, pass
/// `Observations::from_covariance` to the estimator instead.
template <MatrixExpression Covariance>
MatrixX<typename Covariance::Scalar> sample_with_covariance(const Covariance& covariance,
                                                            Index rows, std::uint64_t seed) {
  using Scalar = typename Covariance::Scalar;
  const MatrixX<Scalar> root = detail::sample_covariance_root(
      detail::checked_covariance<Scalar>(covariance, "covariance"), rows);
  detail::require_sample_memory<Scalar>(rows, root.rows(), detail::default_memory_limit,
                                        "ask for fewer rows");
  return detail::rows_with_root(root, rows, seed);
}

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
