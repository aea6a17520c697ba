#pragma once

#include <logcov/support/macros/hide.hpp>

#include <logcov/linalg/spectral/orthogonal.hpp>
#include <logcov/linalg/triangular/cholesky.hpp>
#include <logcov/linalg/triangular/inverse_and_root.hpp>

namespace logcov {

/// A covariance split after its first variables a, as the regression of the rest, b, on them.
template <SupportedScalar Scalar>
struct PartialIwasawa {
  MatrixX<Scalar> marginal;      ///< Σ_aa
  MatrixX<Scalar> coefficients;  ///< Σ_ba Σ_aa⁻¹
  MatrixX<Scalar> residual;      ///< Σ_bb − Σ_ba Σ_aa⁻¹ Σ_ab
};

/// The partial Iwasawa coordinates of a covariance, with its first `count` variables as a.
template <MatrixExpression Covariance>
PartialIwasawa<typename Covariance::Scalar> partial_iwasawa(const Covariance& covariance,
                                                            Index count) {
  using Scalar = typename Covariance::Scalar;
  const MatrixX<Scalar>& S = covariance;
  const MatrixX<Scalar> factor = detail::covariance_factor(S);
  const Index rest = S.rows() - count;
  if (count < 1 || rest < 1)
    detail::fail("count is ", count, ": leave at least one of the ", S.rows(),
                 " variables on each side");
  return {
      S.topLeftCorner(count, count),
      detail::product<Scalar>(factor.bottomLeftCorner(rest, count),
                              detail::lower_inverse<Scalar>(factor.topLeftCorner(count, count))),
      detail::gram<Scalar>(factor.bottomRightCorner(rest, rest))};
}

/// The three parts of an Iwasawa decomposition.
template <SupportedScalar Scalar>
struct Iwasawa {
  MatrixX<Scalar> orthogonal;
  VectorX<Scalar> diagonal;
  MatrixX<Scalar> lower;
};

/// X = orthogonal · diag(diagonal) · lower, for an invertible X. The diagonal is positive and
/// `lower` is unit lower triangular, which makes the three unique.
template <MatrixExpression Input>
Iwasawa<typename Input::Scalar> iwasawa(const Input& X) {
  using Scalar = typename Input::Scalar;
  const MatrixX<Scalar>& matrix = X;
  detail::require_square(matrix, "the matrix");
  const Index p = matrix.rows();
  Iwasawa<Scalar> parts{
      detail::orthonormal_basis<Scalar>(matrix.rowwise().reverse(), p).rowwise().reverse(), {}, {}};
  parts.lower =
      detail::transposed_product(parts.orthogonal, matrix).template triangularView<Eigen::Lower>();
  parts.diagonal = parts.lower.diagonal();
  for (Index j = 0; j < p; ++j) {
    const Scalar noise =
        4 * static_cast<Scalar>(p) * detail::epsilon<Scalar> * matrix.col(j).cwiseAbs().maxCoeff();
    if (!(parts.diagonal(j) > noise)) {
      detail::fail("the matrix is singular: column ", j,
                   " depends on the later ones; pass an invertible matrix");
    }
    parts.lower.row(j) /= parts.diagonal(j);
    parts.lower(j, j) = 1;
  }
  return parts;
}

/// The same for the Lie algebra: M = orthogonal + diag(diagonal) + lower, for any square M, where
/// `orthogonal` is skew-symmetric and `lower` is strictly lower triangular.
template <MatrixExpression Input>
Iwasawa<typename Input::Scalar> iwasawa_algebra(const Input& M) {
  using Matrix = MatrixX<typename Input::Scalar>;
  const Matrix& matrix = M;
  detail::require_square(matrix, "the matrix");
  const Matrix upper = matrix.template triangularView<Eigen::StrictlyUpper>();
  const Matrix lower = matrix.template triangularView<Eigen::StrictlyLower>();
  const Matrix mirrored = detail::transposed(upper);
  return {upper - mirrored, matrix.diagonal(), lower + mirrored};
}

/// W M W⁻¹: M in the basis W B_k W⁻¹. It commutes with exp and log, but it keeps a matrix symmetric
/// in general only if W is orthogonal.
template <MatrixExpression Input, MatrixOf<typename Input::Scalar> Change>
MatrixX<typename Input::Scalar> change_basis(const Input& M, const Change& W) {
  using Scalar = typename Input::Scalar;
  detail::require_square<Scalar>(M, "M");
  if (W.rows() != M.rows())
    detail::fail("W has ", W.rows(), " rows: pass a matrix with ", M.rows());
  const Iwasawa<Scalar> parts = iwasawa(W);
  const MatrixX<Scalar> inverse = detail::product<Scalar>(
      detail::lower_inverse(parts.lower),
      parts.diagonal.cwiseInverse().asDiagonal() * parts.orthogonal.transpose());
  return detail::representable(detail::product(detail::product<Scalar>(W, M), inverse),
                               "the result");
}

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
