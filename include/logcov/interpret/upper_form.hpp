#pragma once

#include <logcov/support/macros/hide.hpp>

#include <logcov/interpret/subject.hpp>

namespace logcov {

/// Σ = e^L e^D (e^L)ᵀ with L upper triangular: later variables act on earlier ones.
template <SupportedScalar Scalar>
struct UpperForm {
  MatrixX<Scalar> L;
  MatrixX<Scalar> D;  ///< Zero for Σ_ut, and diagonal for Σ_utu.
};

/// A covariance on the scale Σ_ut (for `Sigma_lt`) or Σ_utu (for `Sigma_ltu`): the lower-triangular
/// form of the variables in reverse order, reversed again.
template <Parametrization Model, MatrixOf<typename Model::Scalar> Covariance>
requires Directed<Model> && requires(const Covariance& S) { Model::from_covariance(S); }
UpperForm<typename Model::Scalar> upper_form(const Covariance& covariance) {
  using Matrix = MatrixX<typename Model::Scalar>;
  const Matrix S = detail::checked_covariance<typename Model::Scalar>(covariance, "covariance");
  const Model model = detail::blaming(S, "covariance",
                                      [&S] { return Model::from_covariance(Matrix(S.reverse())); });
  return {model.L().reverse(),
          detail::Access::factorization(model).inner().logarithm().matrix().reverse()};
}

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
