#pragma once

#include <logcov/support/macros/hide.hpp>

#include <cmath>
#include <logcov/linalg/exponential/taylor_exp.hpp>
#include <logcov/linalg/functions.hpp>
#include <logcov/linalg/sparse/components.hpp>
#include <logcov/linalg/sparse/sparse_exp.hpp>
#include <logcov/linalg/spectral/rotation_log.hpp>
#include <logcov/linalg/spectral/symmetric_log.hpp>
#include <logcov/linalg/triangular/triangular_log.hpp>

namespace logcov {
namespace detail {

template <class Scalar>
struct StructuredKernels {
  using Matrix = MatrixX<Scalar>;
  using Vector = VectorX<Scalar>;

  static Matrix exp(const Matrix& L, Structure structure, const Vector& units);
  static Matrix log_symmetric(const Matrix& S);
  static Matrix log_rotation(const Matrix& O);
  static Matrix log_triangular(const Matrix& T, const Vector& units);
};

template <class Scalar>
MatrixX<Scalar> StructuredKernels<Scalar>::exp(const Matrix& L, Structure structure,
                                               const Vector& units) {
  if (suits_sparse_exp(L)) return sparse_exp(L, structure, units);
  return by_components(
      L, units,
      [structure](const Matrix& part, const Vector& own) {
        return taylor_exp(part, structure, own);
      },
      [](Scalar entry) { return std::exp(entry); });
}

template <class Scalar>
MatrixX<Scalar> StructuredKernels<Scalar>::log_symmetric(const Matrix& S) {
  return blaming(S, "S", [&S] {
    return by_components(
        S, {}, [](const Matrix& part, const Vector&) { return symmetric_log(part, "S"); },
        [](Scalar entry) { return std::log(entry); });
  });
}

template <class Scalar>
MatrixX<Scalar> StructuredKernels<Scalar>::log_rotation(const Matrix& O) {
  return rotation_log(O);
}

template <class Scalar>
MatrixX<Scalar> StructuredKernels<Scalar>::log_triangular(const Matrix& T, const Vector& units) {
  return by_components(T, units, triangular_log<Scalar>,
                       [](Scalar entry) { return std::log(entry); });
}

}  // namespace detail

/// The default exponential and logarithm, which exploit the space and keep its structure exactly:
/// symmetric stays symmetric, skew stays skew, and an entry that no path reaches is exactly 0.
///
///     const Eigen::MatrixXd U = Eigen::MatrixXd::Ones(4, 4).triangularView<Eigen::Lower>();
///     const Eigen::MatrixXd L = StructuredFunctions::log_triangular(U);  // L(i, j) = 1 / (i − j)
struct StructuredFunctions : detail::CheckedFunctions<detail::StructuredKernels> {};

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
