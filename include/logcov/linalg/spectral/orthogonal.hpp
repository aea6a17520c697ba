#pragma once

#include <Eigen/QR>
#include <logcov/linalg/spectral/symmetric_eigen.hpp>

namespace logcov::detail {

/// The first `count` columns of Q in matrix = Q R, with R's diagonal not negative. They are
/// orthonormal to rounding whatever the rank.
template <SupportedScalar Scalar>
MatrixX<Scalar> orthonormal_basis(const MatrixX<Scalar>& matrix, Index count) {
  [[maybe_unused]] const SerialScope serial;
  const Eigen::HouseholderQR<MatrixX<Scalar>> qr(matrix);
  MatrixX<Scalar> basis = MatrixX<Scalar>::Identity(matrix.rows(), count);
  basis.applyOnTheLeft(qr.householderQ());
  for (Index k = 0; k < std::min(count, matrix.cols()); ++k) {
    if (qr.matrixQR()(k, k) < 0) basis.col(k) *= -1;
  }
  return basis;
}

/// The orthogonal Q that makes square · Q symmetric positive semi-definite, which maximizes its
/// trace. Q is orthogonal to rounding even if `square` is singular.
template <SupportedScalar Scalar>
MatrixX<Scalar> procrustes_rotation(const MatrixX<Scalar>& square) {
  if (square.rows() == 1) return MatrixX<Scalar>::Constant(1, 1, square(0, 0) < 0 ? -1 : 1);
  const MatrixX<Scalar> right = symmetric_eigen(column_gram(square)).vectors.rowwise().reverse();
  return product(right, transposed(orthonormal_basis(product(square, right), square.cols())));
}

/// Whether an orthogonal matrix has determinant −1: each Householder step of its QR decomposition
/// flips the sign, as does each −1 that is left on the diagonal.
template <SupportedScalar Scalar>
bool is_reflection(const MatrixX<Scalar>& orthogonal) {
  [[maybe_unused]] const SerialScope serial;
  const Eigen::HouseholderQR<MatrixX<Scalar>> qr(orthogonal);
  const Index flips = (qr.hCoeffs().array() != 0).count();
  return (flips + (qr.matrixQR().diagonal().array() < 0).count()) % 2 == 1;
}

}  // namespace logcov::detail
