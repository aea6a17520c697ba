#pragma once

#include <logcov/linalg/spectral/symmetric_eigen.hpp>

namespace logcov::detail {

/// matrix = Q R, but for a positive factor on each column of R.
template <SupportedScalar Scalar>
struct QrFactors {
  Reflectors<Scalar> q;
  VectorX<Scalar> diagonal;  ///< Of R.
};

template <SupportedScalar Scalar>
QrFactors<Scalar> qr_factors(const MatrixX<Scalar>& matrix) {
  constexpr Index step = Reflectors<Scalar>::step;
  const Index count = std::min(matrix.rows(), matrix.cols());
  QrFactors<Scalar> qr{{{matrix.rows(), matrix.cols()}, VectorX<Scalar>::Zero(count), 0},
                       VectorX<Scalar>(count)};
  const Panel<Scalar> a = qr.q.vectors.panel();
  a.load(matrix);
  for (Index j = 0; j < count; ++j) {
    const Scalar size = matrix.col(j).cwiseAbs().maxCoeff();
    if (std::isnormal(size))
      combine<Scalar>(a.column(0, j), {{std::ldexp(Scalar{1}, -std::ilogb(size)), a.column(0, j)}});
  }
  for (Index first = 0; first < count; first += step) {
    const Index last = std::min(first + step, count);
    for (Index k = first; k < last; ++k) {
      const auto [tau, image] = make_reflector(a, k, k);
      qr.q.taus(k) = tau;
      qr.diagonal(k) = image;
      const Panel<Scalar> v = a.column(k / tile * tile, k);
      for (Index j = k + 1; j < last; ++j) {
        const Panel<Scalar> column = a.column(k / tile * tile, j);
        combine<Scalar>(column, {{1, column}, {-tau * column_dot(v, column), v}});
      }
    }
    if (last < count) qr.q.block(first).apply_inverse(a, last, padded(count) - last);
  }
  return qr;
}

/// The first `count` columns of Q in matrix = Q R, with R's diagonal not negative. They are
/// orthonormal to rounding whatever the rank.
template <SupportedScalar Scalar>
MatrixX<Scalar> orthonormal_basis(const MatrixX<Scalar>& matrix, Index count) {
  if (count == 0) return MatrixX<Scalar>(matrix.rows(), 0);
  const QrFactors<Scalar> qr = qr_factors(matrix);
  const Buffer<Scalar> basis(matrix.rows(), count);
  set_zero(basis.panel());
  for (Index k = 0; k < count; ++k)
    basis.panel()(k, k) = k < qr.diagonal.size() && qr.diagonal(k) < 0 ? -1 : 1;
  qr.q.apply(basis.panel());
  return basis.panel().unload(matrix.rows(), count);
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
  const QrFactors<Scalar> qr = qr_factors(orthogonal);
  return ((qr.q.taus.array() != 0).count() + (qr.diagonal.array() < 0).count()) % 2 == 1;
}

}  // namespace logcov::detail
