#pragma once

#include <logcov/support/macros/hide.hpp>

#include <logcov/basis/arguments.hpp>

namespace logcov {

/// The lower triangle of a symmetric matrix, column by column.
template <MatrixExpression Symmetric>
VectorX<typename Symmetric::Scalar> vech(const Symmetric& matrix) {
  return Basis::symmetric(matrix.rows()).coordinates(matrix, "the matrix");
}

/// The symmetric matrix whose `vech` is given.
template <MatrixExpression Values>
MatrixX<typename Values::Scalar> unvech(const Values& values) {
  return detail::triangle_coordinates<typename Values::Scalar>(Basis::symmetric, values).matrix();
}

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
