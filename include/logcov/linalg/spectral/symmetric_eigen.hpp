#pragma once

#include <Eigen/Eigenvalues>
#include <logcov/linalg/tiles/products.hpp>
#include <logcov/support/error.hpp>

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
Spectrum<Scalar> symmetric_eigen(const MatrixX<Scalar>& matrix) {
  Spectrum<Scalar> spectrum;
  bool converged = false;
  if constexpr (has_lapack<Scalar>) {
    spectrum.vectors = matrix;
    converged = lapack_eigen(spectrum.vectors, spectrum.values);
  } else {
    [[maybe_unused]] const SerialScope serial;
    const Eigen::SelfAdjointEigenSolver<MatrixX<Scalar>> solver(matrix);
    converged = solver.info() == Eigen::Success;
    spectrum = {solver.eigenvalues(), solver.eigenvectors()};
    // Each of a column's O(p) rotations changes its length a little, and mostly the same way.
    for (Index j = 0; j < matrix.cols(); ++j) spectrum.vectors.col(j).normalize();
  }
  if (!converged)
    fail<NumericalError>("the symmetric eigensolver did not converge: rescale the variables");
  return spectrum;
}

}  // namespace logcov::detail
