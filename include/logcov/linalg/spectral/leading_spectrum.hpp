#pragma once

#include <logcov/linalg/spectral/orthogonal.hpp>

namespace logcov::detail {

/// The eigenvectors of Z Zᵀ whose eigenvalues are more than rounding, in increasing order.
template <SupportedScalar Scalar>
Spectrum<Scalar> leading_spectrum(const MatrixX<Scalar>& z) {
  const Spectrum<Scalar> small = symmetric_eigen(column_gram(z));
  const Index rank =
      (small.values.array() > 64 * epsilon<Scalar> * small.values.maxCoeff()).count();
  // The QR decomposition restores the orthogonality that small eigenvalues lose.
  const MatrixX<Scalar> images =
      product<Scalar>(z, small.vectors.rightCols(rank).rowwise().reverse());
  return {small.values.tail(rank), orthonormal_basis(images, rank).rowwise().reverse()};
}

}  // namespace logcov::detail
