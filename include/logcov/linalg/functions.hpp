#pragma once

#include <logcov/support/macros/hide.hpp>

#include <concepts>
#include <logcov/linalg/exponential/taylor_exp.hpp>
#include <logcov/linalg/tiles/products.hpp>
#include <logcov/linalg/triangular/cholesky.hpp>
#include <logcov/support/checks.hpp>

namespace logcov {

/// A policy that supplies the exponential and the logarithm for each kind of matrix.
template <class Functions, class Scalar>
concept MatrixFunctions = requires(const MatrixX<Scalar>& matrix, const VectorX<Scalar>& units) {
  { Functions::exp_symmetric(matrix) } -> std::same_as<MatrixX<Scalar>>;
  { Functions::log_symmetric(matrix) } -> std::same_as<MatrixX<Scalar>>;
  { Functions::exp_skew(matrix) } -> std::same_as<MatrixX<Scalar>>;
  { Functions::log_rotation(matrix) } -> std::same_as<MatrixX<Scalar>>;
  { Functions::exp_triangular(matrix, units) } -> std::same_as<MatrixX<Scalar>>;
  { Functions::log_triangular(matrix, units) } -> std::same_as<MatrixX<Scalar>>;
};

namespace detail {

template <SupportedScalar Scalar>
void require_units(const VectorX<Scalar>& units, Index p) {
  if (units.size() == 0 || (units.size() == p && (units.array() > 0).all() && all_finite(units))) {
    return;
  }
  fail("units must hold ", p, " positive finite numbers: pass one scale a variable, or none");
}

template <SupportedScalar Scalar>
void require_orthogonal(const MatrixX<Scalar>& matrix, std::string_view name) {
  require_square(matrix, name);
  MatrixX<Scalar> excess = gram(matrix);
  excess.diagonal().array() -= 1;
  Index row = 0;
  Index other = 0;
  if (all_finite(excess) &&
      excess.cwiseAbs().maxCoeff(&row, &other) <= rounding_tolerance<Scalar>()) {
    return;
  }
  fail(name, " is not orthogonal: the inner product of rows ", row, " and ", other, " is off by ",
       excess(row, other), "; orthonormalize it first");
}

/// The public face of a policy: it takes any Eigen expression, checks it, calls `Kernels` and
/// checks the result. An overflow is an error; an entry too small for the scalar type is 0.
template <template <class> class Kernels>
struct CheckedFunctions {
  /// e^L of a symmetric L: symmetric positive definite.
  template <MatrixExpression Input, SupportedScalar Scalar = typename Input::Scalar>
  static MatrixX<Scalar> exp_symmetric(const Input& L) {
    return representable(
        Kernels<Scalar>::exp(checked_mirrored<Scalar>(L, 1, "L"), Structure::symmetric, {}),
        "the matrix exponential");
  }

  /// The symmetric logarithm of a symmetric positive definite matrix.
  template <MatrixExpression Input, SupportedScalar Scalar = typename Input::Scalar>
  static MatrixX<Scalar> log_symmetric(const Input& S) {
    return representable(Kernels<Scalar>::log_symmetric(checked_covariance<Scalar>(S, "S")),
                         "the matrix logarithm");
  }

  /// e^L of a skew-symmetric L: a rotation.
  template <MatrixExpression Input, SupportedScalar Scalar = typename Input::Scalar>
  static MatrixX<Scalar> exp_skew(const Input& L) {
    const MatrixX<Scalar> skew = checked_mirrored<Scalar>(L, -1, "L");
    if (const Scalar angle = skew.cwiseAbs().maxCoeff();
        rounding_tolerance<Scalar>() < angle * epsilon<Scalar>) {
      fail<NumericalError>("L has an entry of size ", angle, ": rounding would swamp so large an ",
                           "angle; shrink the coefficients or use a wider scalar");
    }
    return representable(Kernels<Scalar>::exp(skew, Structure::skew, {}), "the matrix exponential");
  }

  /// A real skew-symmetric logarithm of a rotation, with angles of at most π.
  template <MatrixExpression Input, SupportedScalar Scalar = typename Input::Scalar>
  static MatrixX<Scalar> log_rotation(const Input& O) {
    const MatrixX<Scalar>& rotation = O;
    require_orthogonal(rotation, "O");
    return Kernels<Scalar>::log_rotation(rotation);
  }

  /// e^L of a lower-triangular L. If entry (i, j) is measured in units(i) / units(j), passing
  /// `units` keeps the entries accurate that those ratios make small.
  template <MatrixExpression Input, SupportedScalar Scalar = typename Input::Scalar>
  static MatrixX<Scalar> exp_triangular(const Input& L,
                                        const VectorX<typename Input::Scalar>& units = {}) {
    const MatrixX<Scalar>& lower = L;
    require_lower_triangular(lower, "L");
    require_units(units, lower.rows());
    return representable(Kernels<Scalar>::exp(lower, Structure::triangular, units),
                         "the matrix exponential");
  }

  /// The lower-triangular logarithm of a lower-triangular matrix with a positive diagonal.
  template <MatrixExpression Input, SupportedScalar Scalar = typename Input::Scalar>
  static MatrixX<Scalar> log_triangular(const Input& T,
                                        const VectorX<typename Input::Scalar>& units = {}) {
    const MatrixX<Scalar>& factor = T;
    require_triangular_factor(factor, "T");
    require_units(units, factor.rows());
    return representable(Kernels<Scalar>::log_triangular(factor, units), "the matrix logarithm");
  }
};

}  // namespace detail
}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
