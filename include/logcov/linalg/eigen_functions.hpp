#pragma once

#include <logcov/support/macros/hide.hpp>

#include <cmath>
#include <logcov/linalg/functions.hpp>
#include <logcov/linalg/spectral/rotation_log.hpp>
#include <optional>
#include <unsupported/Eigen/MatrixFunctions>

namespace logcov {
namespace detail {

/// Eigen's `log()` can be silently wrong. It scatters the equal eigenvalues of a lower-triangular
/// matrix, and it groups eigenvalues by an absolute distance. So it gets the transpose, scaled to a
/// geometric-mean diagonal of 1, and its answer must exponentiate back to the input.
template <class Scalar>
struct EigenKernels {
  using Matrix = MatrixX<Scalar>;
  using Vector = VectorX<Scalar>;

  static Matrix exp(const Matrix& L, Structure structure, const Vector& units);
  static Matrix log_symmetric(const Matrix& S);
  static Matrix log_rotation(const Matrix& O);
  static Matrix log_triangular(const Matrix& T, const Vector& units);

 private:
  static Matrix plain_log(const Matrix& matrix);

  static Matrix centred_log(const Matrix& matrix) {
    const Scalar mean = matrix.diagonal().array().log().mean();
    Matrix logarithm = plain_log(matrix / std::exp(mean));
    logarithm.diagonal().array() += mean;
    return logarithm;
  }

  /// diag(scales)⁻¹ · matrix · diag(scales), which commutes with exp and log.
  static Matrix similar(const Matrix& matrix, const Vector& scales) {
    return scales.cwiseInverse().asDiagonal() * matrix * scales.asDiagonal();
  }

  /// `units` as exact powers of two if they shrink the matrix; else ones.
  static Vector balancing(const Matrix& matrix, const Vector& units) {
    if (units.size() > 0) {
      Vector scales =
          units.unaryExpr([](Scalar unit) { return std::ldexp(Scalar{1}, std::ilogb(unit)); });
      if (similar(matrix, scales).cwiseAbs().sum() <= 4 * matrix.cwiseAbs().sum()) return scales;
    }
    return Vector::Ones(matrix.rows());
  }

  /// Whether e^L gives `matrix` back, with entry (i, j) judged against rows(i) · columns(j).
  static bool reproduces(const Matrix& L, Structure structure, const Matrix& matrix,
                         const Vector& rows, const Vector& columns) {
    if (!all_finite(L)) return false;
    const Matrix error = rows.cwiseInverse().asDiagonal() * (exp(L, structure, {}) - matrix) *
                         columns.cwiseInverse().asDiagonal();
    const Scalar allowed = 500 * epsilon<Scalar> * (1 + L.cwiseAbs().colwise().sum().maxCoeff());
    return all_finite(error) && error.cwiseAbs().maxCoeff() <= allowed;
  }

  [[noreturn]] static void fail_check() {
    fail<NumericalError>("Eigen's log() is inaccurate for this matrix: its exponential does not ",
                         "give the input back; use StructuredFunctions, the default");
  }
};

template <class Scalar>
MatrixX<Scalar> EigenKernels<Scalar>::plain_log(const Matrix& matrix) {
  [[maybe_unused]] const SerialScope serial;
  return matrix.log();
}

template <class Scalar>
MatrixX<Scalar> EigenKernels<Scalar>::exp(const Matrix& L, Structure structure,
                                          const Vector& units) {
  [[maybe_unused]] const SerialScope serial;
  const Vector scales = balancing(L, units);
  // Transposed, a triangular matrix goes through Eigen's LU solve without pivoting or fill.
  const Matrix upper = similar(L, scales).transpose();
  const Scalar norm = upper.cwiseAbs().colwise().sum().maxCoeff();
  if (!std::isfinite(norm)) fail_overflow("the matrix exponential");
  Matrix result = upper.exp();
  if (structure == Structure::symmetric) return mirror_lower(std::move(result));
  if (structure == Structure::triangular && all_finite(result)) {
    // Eigen squares until the norm is small, and each squaring doubles the error of the diagonal.
    const Vector exact = L.diagonal().unaryExpr([](Scalar entry) { return std::exp(entry); });
    const Vector allowed =
        rounding_tolerance<Scalar>() * exact.array() + std::numeric_limits<Scalar>::min();
    if (((result.diagonal() - exact).array().abs() > allowed.array()).any()) {
      fail<NumericalError>("Eigen's exp() overflows or is inaccurate for a matrix of norm ", norm,
                           ": use StructuredFunctions, the default");
    }
    result.diagonal() = exact;
  }
  return similar(result.transpose(), scales.cwiseInverse());
}

template <class Scalar>
MatrixX<Scalar> EigenKernels<Scalar>::log_symmetric(const Matrix& S) {
  cholesky(S, "S");
  Matrix L = mirror_lower(centred_log(S));
  const Vector deviations = S.diagonal().cwiseSqrt();
  if (!reproduces(L, Structure::symmetric, S, deviations, deviations)) fail_check();
  return L;
}

template <class Scalar>
MatrixX<Scalar> EigenKernels<Scalar>::log_rotation(const Matrix& O) {
  Matrix L = skew_part(plain_log(O));
  const Vector ones = Vector::Ones(O.rows());
  // Eigen takes the principal logarithm, which does not exist at the eigenvalue −1.
  return reproduces(L, Structure::skew, O, ones, ones) ? L : rotation_log(O);
}

template <class Scalar>
MatrixX<Scalar> EigenKernels<Scalar>::log_triangular(const Matrix& T, const Vector& units) {
  const Vector scales = balancing(T, units);
  const Matrix balanced = similar(T, scales);
  Matrix L = centred_log(balanced.transpose()).transpose().template triangularView<Eigen::Lower>();
  L.diagonal() = T.diagonal().unaryExpr([](Scalar entry) { return std::log(entry); });
  const Vector rows = balanced.cwiseAbs().rowwise().maxCoeff();
  if (!reproduces(L, Structure::triangular, balanced, rows, Vector::Ones(T.rows()))) fail_check();
  return similar(L, scales.cwiseInverse());
}

}  // namespace detail

/// Eigen's own `exp()` and `log()`, guarded: where they are inaccurate, it throws `NumericalError`.
/// It is the baseline for `StructuredFunctions`, and has the same members.
struct EigenFunctions : detail::CheckedFunctions<detail::EigenKernels> {};

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
