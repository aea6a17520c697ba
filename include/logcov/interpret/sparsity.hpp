#pragma once

#include <logcov/support/macros/hide.hpp>

#include <cmath>
#include <logcov/interpret/effects.hpp>
#include <logcov/linalg/spectral/spectral_norm.hpp>
#include <logcov/parametrization/sigma_lt.hpp>
#include <logcov/parametrization/sigma_ltu.hpp>
#include <logcov/parametrization/sigma_o.hpp>
#include <logcov/parametrization/sigma_pd.hpp>
#include <string>
#include <vector>

namespace logcov {

/// Whether a count includes the diagonal. The paper's formula for s_τ does not; its tables do.
enum class CountDiagonal { no, yes };

/// s_τ(A): the number of entries below the diagonal that exceed `tau` in size.
template <MatrixExpression Input>
Index count_above(const Input& A, double tau, CountDiagonal diagonal = CountDiagonal::no) {
  const MatrixX<typename Input::Scalar>& matrix = A;
  detail::require_square(matrix, "A");
  detail::require_non_negative(tau, "tau");
  Index count = 0;
  for (Index j = 0; j < matrix.cols(); ++j) {
    for (Index i = diagonal == CountDiagonal::yes ? j : j + 1; i < matrix.rows(); ++i) {
      count += std::abs(matrix(i, j)) > tau ? 1 : 0;
    }
  }
  return count;
}

/// max over i of Σ_j |A(i, j)|^q: the least s for which A is in the paper's class U(q, s). With
/// q = 0 it counts the non-zero entries of the fullest row.
template <MatrixExpression Input>
typename Input::Scalar max_row_lq(const Input& A, double q) {
  using Scalar = typename Input::Scalar;
  const MatrixX<Scalar>& matrix = A;
  detail::require_square(matrix, "A");
  if (!(q >= 0 && q <= 1)) detail::fail("q is ", q, ": pass a number from 0 to 1");
  VectorX<Scalar> sums = VectorX<Scalar>::Zero(matrix.rows());
  for (Index k = 0; k < matrix.size(); ++k) {
    if (matrix(k) != 0)
      sums(k % matrix.rows()) += std::pow(std::abs(matrix(k)), static_cast<Scalar>(q));
  }
  return sums.maxCoeff();
}

/// r(A): the largest absolute row sum below the diagonal.
template <MatrixExpression Input>
typename Input::Scalar max_lower_row_sum(const Input& A) {
  const MatrixX<typename Input::Scalar>& matrix = A;
  detail::require_square(matrix, "A");
  return max_row_lq(matrix.template triangularView<Eigen::StrictlyLower>(), 1);
}

/// ‖A‖₂ of a symmetric matrix, the paper's measure of error: its largest eigenvalue in size, to
/// about half the digits of the scalar type.
template <MatrixExpression Input>
typename Input::Scalar spectral_norm(const Input& A) {
  return detail::symmetric_norm(detail::checked_mirrored<typename Input::Scalar>(A, 1, "A"));
}

/// One covariance on one scale.
template <SupportedScalar Scalar>
struct ScaleProfile {
  std::string scale;  ///< "covariance", "precision", "B", "U", "pd", "o", "lt" or "ltu".
  MatrixX<Scalar> matrix;
  Index count;     ///< s_τ
  Scalar row_sum;  ///< r
};

/// A covariance side by side on every scale: Σ, Σ⁻¹, B, U and the four logarithms. The measures
/// depend on units, so standardize first if those differ.
template <MatrixExpression Covariance>
std::vector<ScaleProfile<typename Covariance::Scalar>> sparsity_profile(
    const Covariance& covariance, double tau) {
  using Scalar = typename Covariance::Scalar;
  const MatrixX<Scalar>& S = covariance;
  const auto ltu = Sigma_ltu<Scalar>::from_covariance(S);
  std::vector<ScaleProfile<Scalar>> profile;
  const auto add = [&](const char* scale, const MatrixX<Scalar>& matrix) {
    profile.push_back({scale, matrix, count_above(matrix, tau), max_lower_row_sum(matrix)});
  };
  add("covariance", S);
  add("precision", ltu.precision());
  add("B", effects(ltu, Effect::direct));
  add("U", ltu.exp_L());
  add("pd", Sigma_pd<Scalar>::from_covariance(S).L());
  add("o", Sigma_o<Scalar>::from_covariance(S).L());
  add("lt", Sigma_lt<Scalar>::from_covariance(S).L());
  add("ltu", ltu.L());
  return profile;
}

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
