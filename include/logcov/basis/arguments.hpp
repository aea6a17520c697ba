#pragma once

#include <logcov/support/macros/hide.hpp>

#include <cmath>
#include <logcov/basis/coordinates.hpp>

// What callers pass to the parametrizations, checked and turned into coordinates.

namespace logcov::detail {

/// Coefficients for a space with a free diagonal, whose size their number determines.
template <SupportedScalar Scalar>
Coordinates<Scalar> triangle_coordinates(Basis (*space)(Index), MatrixX<Scalar> alpha) {
  VectorX<Scalar> values = checked_vector(std::move(alpha), "alpha");
  const auto root =
      static_cast<Index>((std::sqrt(8 * static_cast<double>(values.size()) + 1) - 1) / 2);
  const Index p = std::max<Index>(root, 1);
  if (p * (p + 1) / 2 != values.size()) {
    fail("alpha has ", values.size(), " entries, which is p(p + 1)/2 for no p: pass ",
         p * (p + 1) / 2, " for p = ", p, ", or ", (p + 1) * (p + 2) / 2, " for p = ", p + 1);
  }
  return {space(p), std::move(values)};
}

/// Coefficients called `name` for a known basis.
template <SupportedScalar Scalar>
Coordinates<Scalar> sized_coordinates(Basis basis, MatrixX<Scalar> coefficients,
                                      std::string_view name, std::string_view reason) {
  VectorX<Scalar> values = checked_vector(std::move(coefficients), name);
  if (values.size() != basis.dimension()) {
    fail(name, " has ", values.size(), " entries, but ", reason, " p = ", basis.matrix_size(),
         ": pass ", basis.dimension(), " entries");
  }
  return {std::move(basis), std::move(values)};
}

/// The logarithms d of a diagonal part.
template <SupportedScalar Scalar>
Coordinates<Scalar> diagonal_coordinates(MatrixX<Scalar> d) {
  if (d.size() == 0) fail("d is empty: pass one entry for each variable");
  return Coordinates<Scalar>::diagonal_matrix(checked_vector(std::move(d), "d"));
}

/// A dense or sparse Eigen matrix whose scalar is `Scalar`, as coordinates of the same kind. It
/// must be in the space, up to rounding.
template <SupportedScalar Scalar, MatrixOf<Scalar> Element>
Coordinates<Scalar> checked_coordinates(Basis basis, const Element& L,
                                        std::string_view name = "L") {
  if constexpr (std::derived_from<Element, Eigen::SparseMatrixBase<Element>>) {
    if (L.rows() != basis.matrix_size() || L.cols() != basis.matrix_size()) {
      fail(name, " is ", L.rows(), " x ", L.cols(), ": pass a square matrix of side ",
           basis.matrix_size());
    }
    const Eigen::SparseMatrix<Scalar> matrix = L;
    const auto mirror = static_cast<Scalar>(basis.mirror_sign());
    Entries<Scalar> coefficients;
    for (Index j = 0; j < matrix.cols(); ++j) {
      for (typename Eigen::SparseMatrix<Scalar>::InnerIterator it(matrix, j); it; ++it) {
        const Index i = it.row();
        const Scalar value = it.value();
        if (value == 0) continue;
        const Scalar gap = mirror == 0 ? 0 : mirror * matrix.coeff(j, i) - value;
        if (!std::isfinite(value) || !basis.contains(i, j) ||
            !(std::abs(gap) <= rounding_tolerance<Scalar>() * std::abs(value))) {
          fail(name, " is not in this space: entry (", i, ", ", j, ") is ", value,
               "; it must be finite, ",
               "in a free position and, if the space is symmetric or skew, mirrored");
        }
        if (i >= j) coefficients.push_back(make_entry(i, j, mirror < 0 ? -value : value));
      }
    }
    return {std::move(basis), std::move(coefficients)};
  } else {
    VectorX<Scalar> values = basis.coordinates(L, name);
    return {std::move(basis), std::move(values)};
  }
}

}  // namespace logcov::detail

#include <logcov/support/macros/restore.hpp>
