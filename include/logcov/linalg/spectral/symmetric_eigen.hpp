#pragma once

#include <Eigen/Eigenvalues>  // unused here, but programs have had it from this header
#include <logcov/linalg/spectral/tridiagonal_eigen.hpp>
#include <logcov/linalg/tiles/products.hpp>
#include <logcov/support/checks.hpp>

namespace logcov::detail {

/// A = vectors · diag(values) · vectorsᵀ, with the values increasing.
template <SupportedScalar Scalar>
struct Spectrum {
  VectorX<Scalar> values;
  MatrixX<Scalar> vectors;
  /// Whether each value is accurate relative to itself, and not just to the largest.
  bool relatively_accurate = false;

  /// The symmetric matrix with these vectors and other eigenvalues.
  [[nodiscard]] MatrixX<Scalar> with_values(const VectorX<Scalar>& others) const {
    return symmetric_product<Scalar>(vectors * others.asDiagonal(), vectors);
  }

  /// A square matrix whose Gram matrix is A. Negative eigenvalues count as 0.
  [[nodiscard]] MatrixX<Scalar> root() const {
    MatrixX<Scalar> scaled = vectors;
    for (Index k = 0; k < values.size(); ++k)
      scaled.col(k) *= std::sqrt(std::max<Scalar>(values(k), 0));
    return scaled;
  }
};

template <SupportedScalar Scalar>
Spectrum<Scalar> spectrum_of(const Reduction<Scalar>& reduction) {
  const Index p = reduction.t.diagonal.size();
  if (!all_finite(reduction.t.diagonal) || !all_finite(reduction.t.beside)) fail_eigensolver();
  const TridiagonalEigen<Scalar> inner(reduction.t);
  const Panel<Scalar> vectors = inner.vectors();
  reduction.q.apply(vectors);
  const std::vector<Index> order = increasing_order(inner.values());
  Spectrum<Scalar> spectrum{VectorX<Scalar>(p), MatrixX<Scalar>(p, p)};
  for (Index k = 0; k < p; ++k) {
    spectrum.values(k) = reduction.scale * inner.values()(at(order, k));
    const auto column = VectorX<Scalar>::Map(&vectors(0, at(order, k)), p);
    spectrum.vectors.col(k) = column * (1 / column.norm());
  }
  return spectrum;
}

/// Of the matrix whose lower triangle is given. Errors are about ε times the largest eigenvalue.
template <SupportedScalar Scalar>
Spectrum<Scalar> symmetric_eigen(const MatrixX<Scalar>& matrix) {
  const Index p = matrix.rows();
  if (p == 0) return {};
  if constexpr (prefers_lapack_eigen<Scalar>) {
    if (p > 4 * tile) {
      Spectrum<Scalar> found{{}, matrix};
      if (lapack_eigen(found.vectors, found.values)) return found;
    }
  }
  return spectrum_of(tridiagonalize(matrix));
}

}  // namespace logcov::detail
