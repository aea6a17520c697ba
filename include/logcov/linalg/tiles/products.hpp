#pragma once

#include <algorithm>
#include <logcov/linalg/tiles/panel_product.hpp>

// Every dense product outside the kernels goes through here, so that it is compiled once, skips
// known zeros and does not depend on the thread count.

namespace logcov::detail {

/// Which operands of a product are lower triangular, and whether only that half of it is wanted.
struct Triangles {
  bool left = false;
  bool right = false;
  bool result = false;
};

/// a · b.
template <SupportedScalar Scalar>
MatrixX<Scalar> product(const MatrixX<Scalar>& a, const MatrixX<Scalar>& b, Triangles lower = {}) {
  if (a.size() == 0 || b.size() == 0) return MatrixX<Scalar>::Zero(a.rows(), b.cols());
  if (b.cols() == 1) {
    MatrixX<Scalar> column = MatrixX<Scalar>::Zero(a.rows(), 1);
    for (Index j = 0; j < a.cols(); ++j) column.col(0) += b(j) * a.col(j);
    return column;
  }
  if (a.rows() == 1) {
    MatrixX<Scalar> row(1, b.cols());
    for (Index j = 0; j < b.cols(); ++j)
      row(j) = Eigen::Map<const VectorX<Scalar>>(a.data(), a.size()).dot(b.col(j));
    return row;
  }
  const Buffer<Scalar> left(a.rows(), a.cols(), lower_if(lower.left));
  const Buffer<Scalar> right(b.rows(), b.cols(), lower_if(lower.right));
  const Buffer<Scalar> result(a.rows(), b.cols(), lower_if(lower.result));
  left.panel().load(a);
  right.panel().load(b);
  multiply_into(result.panel(), left.panel(), right.panel());
  return result.panel().unload(a.rows(), b.cols());
}

/// The transpose, a cache-sized square at a time.
template <SupportedScalar Scalar>
MatrixX<Scalar> transposed(const MatrixX<Scalar>& a) {
  constexpr Index side = 32;
  MatrixX<Scalar> result(a.cols(), a.rows());
  for (Index j = 0; j < a.cols(); j += side) {
    for (Index i = 0; i < a.rows(); i += side) {
      for (Index row = i; row < std::min(i + side, a.rows()); ++row) {
        for (Index column = j; column < std::min(j + side, a.cols()); ++column)
          result(column, row) = a(row, column);
      }
    }
  }
  return result;
}

/// aᵀ · b.
template <SupportedScalar Scalar>
MatrixX<Scalar> transposed_product(const MatrixX<Scalar>& a, const MatrixX<Scalar>& b,
                                   bool a_is_lower = false) {
  return transposed(product(transposed(b), a, {.right = a_is_lower}));
}

/// Copies the lower triangle to the upper one.
template <SupportedScalar Scalar>
MatrixX<Scalar> mirror_lower(MatrixX<Scalar> matrix) {
  for_each_lower(matrix.rows(), [&matrix](Index i, Index j) { matrix(j, i) = matrix(i, j); });
  return matrix;
}

/// a · bᵀ, which is known to be symmetric: half the work, and exactly symmetric.
template <SupportedScalar Scalar>
MatrixX<Scalar> symmetric_product(const MatrixX<Scalar>& a, const MatrixX<Scalar>& b,
                                  bool a_is_lower = false) {
  return mirror_lower(product(a, transposed(b), {.left = a_is_lower, .result = true}));
}

/// a · aᵀ.
template <SupportedScalar Scalar>
MatrixX<Scalar> gram(const MatrixX<Scalar>& a, bool a_is_lower = false) {
  return symmetric_product(a, a, a_is_lower);
}

/// aᵀ · a.
template <SupportedScalar Scalar>
MatrixX<Scalar> column_gram(const MatrixX<Scalar>& a, bool a_is_lower = false) {
  return mirror_lower(product(transposed(a), a, {.right = a_is_lower, .result = true}));
}

}  // namespace logcov::detail
