#pragma once

#include <logcov/linalg/spectral/orthogonal.hpp>
#include <logcov/support/random.hpp>

namespace logcov::detail {

/// The `count` largest eigenvalues of Z Zᵀ with their vectors, largest first. There are no more
/// than Z has rows or columns.
///
/// Unless they must be `exact`, a large Z gets a few steps of subspace iteration. That finds the
/// eigenvalues which stand out, and understates the others a little.
template <SupportedScalar Scalar>
Spectrum<Scalar> top_spectrum(const MatrixX<Scalar>& z, Index count, bool exact) {
  using Matrix = MatrixX<Scalar>;
  constexpr int steps = 4;
  const Index side = std::min(z.rows(), z.cols());
  count = std::min(count, side);
  const Index width = count + 6;
  Matrix vectors;
  if (!exact && side > 2 * width) {
    const Matrix rows = transposed(z);
    vectors = RandomStream(0).normal_matrix<Scalar>(z.rows(), width);
    for (int step = 0; step < steps; ++step)
      vectors = orthonormal_basis(product(z, product(rows, vectors)), width);
    const Matrix scores = product(rows, vectors);
    const Matrix images = product(z, product(scores, symmetric_eigen(column_gram(scores)).vectors));
    vectors = orthonormal_basis<Scalar>(images.rowwise().reverse(), count);
  } else if (z.rows() <= z.cols()) {
    vectors = symmetric_eigen(gram(z)).vectors.rightCols(count).rowwise().reverse();
  } else {
    const Matrix right =
        symmetric_eigen(column_gram(z)).vectors.rightCols(count).rowwise().reverse();
    vectors = orthonormal_basis(product(z, right), count);
  }
  return {transposed_product(vectors, z).rowwise().squaredNorm(), std::move(vectors)};
}

}  // namespace logcov::detail
