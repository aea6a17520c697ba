#pragma once

#include <cmath>
#include <logcov/linalg/tiles/panel_product.hpp>
#include <logcov/support/checks.hpp>
#include <string_view>

namespace logcov::detail {

/// The Cholesky factor of a symmetric matrix, as far as it exists.
template <SupportedScalar Scalar>
struct Cholesky {
  MatrixX<Scalar> factor;
  Index failed = -1;  ///< The first variable with no variance left by those before it, if any.
};

/// Factors the columns from `first` to `last`, to which all earlier ones have been applied. `upper`
/// receives the transpose of the factor, the right-hand operand of each update.
template <SupportedScalar Scalar>
Index factor_columns(const Panel<Scalar>& a, const Panel<Scalar>& upper,
                     const VectorX<Scalar>& floors, Index first, Index last) {
  if (last - first == tile) {
    for (Index j = first; j < std::min(last, floors.size()); ++j) {
      for (Index k = first; k < j; ++k) {
        const Panel<Scalar> column = a.column(first, j);
        combine<Scalar>(column, {{1, column}, {-a(j, k), a.column(first, k)}});
      }
      if (!(a(j, j) > floors(j))) return j;
      const Scalar pivot = std::sqrt(a(j, j));
      for (Index i = j + 1; i < a.rows; ++i) a(i, j) /= pivot;
      a(j, j) = pivot;
      for (Index i = first; i < j; ++i) a(i, j) = 0;
    }
    for (Index i = last; i < a.rows; ++i) {
      for (Index j = first; j < last; ++j) upper(j, i) = a(i, j);
    }
    return -1;
  }
  const Index depth = halve(last - first);
  const Index middle = first + depth;
  const Index width = last - middle;
  if (const Index failed = factor_columns(a, upper, floors, first, middle); failed >= 0) {
    return failed;
  }
  const Panel<Scalar> right = upper.block(first, middle, depth, width);
  multiply_add<Scalar>(a.block(middle, middle, width, width), a.block(middle, first, width, depth),
                       right, -1);
  if (last < a.rows) {
    multiply_add<Scalar>(a.block(last, middle, a.rows - last, width),
                         a.block(last, first, a.rows - last, depth), right, -1);
  }
  return factor_columns(a, upper, floors, middle, last);
}

/// Without pivoting, which would destroy the causal order. A pivot that is mere rounding beside its
/// variable's own variance is a failure, so the verdict does not depend on units.
template <SupportedScalar Scalar>
Cholesky<Scalar> try_cholesky(const MatrixX<Scalar>& matrix) {
  const Index p = matrix.rows();
  Workspace<Scalar> workspace(2, p, p, Shape::lower);
  const Panel<Scalar> a = workspace[0];
  a.load(matrix);
  const Scalar noise = epsilon<Scalar> * (4 + std::sqrt(static_cast<Scalar>(p)));
  VectorX<Scalar> floors(p);
  for (Index j = 0; j < p; ++j) floors(j) = noise * std::abs(matrix(j, j));
  const Index failed = factor_columns(a, workspace[1], floors, 0, a.cols);
  if (failed >= 0) return {{}, failed};
  return {a.unload(p, p)};
}

[[noreturn]] inline void fail_not_positive_definite(std::string_view name, Index variable) {
  throw NotPositiveDefinite(
      concatenate(name, " is not positive definite: variable ", variable, " has no variance left ",
                  "once the others are accounted for; drop it, or add a ridge"),
      variable);
}

/// The lower-triangular C with C Cᵀ = `matrix`.
template <SupportedScalar Scalar>
MatrixX<Scalar> cholesky(const MatrixX<Scalar>& matrix, std::string_view name) {
  Cholesky<Scalar> result = try_cholesky(matrix);
  if (result.failed >= 0) fail_not_positive_definite(name, result.failed);
  return std::move(result.factor);
}

/// Runs `compute`, which works on parts of `matrix`, so that a failure names the whole.
template <SupportedScalar Scalar, std::invocable Compute>
std::invoke_result_t<Compute> blaming(const MatrixX<Scalar>& matrix, std::string_view name,
                                      const Compute& compute) {
  try {
    return compute();
  } catch (const NotPositiveDefinite&) {
    cholesky(matrix, name);
    throw;
  }
}

/// The Cholesky factor of a covariance matrix, which is checked first.
template <SupportedScalar Scalar>
MatrixX<Scalar> covariance_factor(const MatrixX<Scalar>& covariance) {
  return cholesky(checked_covariance(covariance, "covariance"), "covariance");
}

/// The lower-triangular W with Wᵀ W = `precision`: the inverse of the covariance's Cholesky factor.
template <SupportedScalar Scalar>
MatrixX<Scalar> precision_factor(const MatrixX<Scalar>& precision) {
  const auto [factor, failed] =
      try_cholesky<Scalar>(checked_covariance(precision, "precision").reverse());
  if (failed >= 0) fail_not_positive_definite("precision", precision.rows() - 1 - failed);
  return factor.reverse().transpose();
}

}  // namespace logcov::detail
