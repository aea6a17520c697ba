#pragma once

#include <cstdint>
#include <logcov/linalg/orthogonal.hpp>
#include <logcov/support/checks.hpp>
#include <logcov/support/random.hpp>

namespace logcov {

/// Rows with mean 0 whose sample covariance (divisor n − 1) is exactly `covariance`.
///
/// Gaussian data given their sample covariance have just this distribution. So these rows can stand
/// in for data of which only the covariance and the number of rows were published, in
/// cross-validation too. The matrix may be singular, but its rank must be below `rows`.
template <MatrixExpression Covariance>
MatrixX<typename Covariance::Scalar> sample_with_covariance(const Covariance& covariance,
                                                            Index rows, std::uint64_t seed) {
  using Scalar = typename Covariance::Scalar;
  const auto S = detail::checked_covariance<Scalar>(covariance, "covariance");
  const VectorX<Scalar> deviations = S.diagonal().cwiseSqrt();
  const auto spectrum = detail::symmetric_eigen<Scalar>(deviations.cwiseInverse().asDiagonal() * S *
                                                        deviations.cwiseInverse().asDiagonal());
  const Scalar noise = detail::rounding_tolerance<Scalar>() * spectrum.values.maxCoeff();
  if (spectrum.values(0) < -noise) {
    detail::fail<NotPositiveDefinite>(
        "covariance is not positive semi-definite: its correlations have the eigenvalue ",
        spectrum.values(0), "; check the entries, or give them to more digits");
  }
  const Index rank = (spectrum.values.array() > noise).count();
  if (rows <= rank)
    detail::fail("rows is ", rows, ", but a covariance of rank ", rank, " comes from at least ",
                 rank + 1);
  detail::require_memory(
      6 * static_cast<double>(rows) * static_cast<double>(S.rows()) * sizeof(Scalar),
      detail::default_memory_limit, "a sample of this size", "ask for fewer rows");
  // Orthonormal columns that are also orthogonal to a column of ones.
  MatrixX<Scalar> draws = detail::Random(seed).normal_matrix<Scalar>(rows, rank + 1);
  draws.col(0).setOnes();
  const MatrixX<Scalar> scores = detail::orthonormal_basis(draws, rank + 1).rightCols(rank);
  const VectorX<Scalar> lengths =
      (static_cast<Scalar>(rows - 1) * spectrum.values.tail(rank)).cwiseSqrt();
  return detail::product<Scalar>(scores, lengths.asDiagonal() *
                                             spectrum.vectors.rightCols(rank).transpose() *
                                             deviations.asDiagonal());
}

}  // namespace logcov
