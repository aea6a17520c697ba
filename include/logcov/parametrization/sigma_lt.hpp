#pragma once

#include <logcov/support/macros/hide.hpp>

#include <logcov/parametrization/parametrization.hpp>

namespace logcov {

/// Σ = e^L (e^L)ᵀ with L lower triangular: the logarithm of the Cholesky factor.
///
/// Every finite alpha gives a positive definite Σ, and every Σ has exactly one. The coefficients
/// off the diagonal are not those of `Sigma_ltu`, as L's diagonal does not commute with the rest.
///
///     const auto s = Sigma_lt<>::from_covariance(S);
///     s.exp_L();  // the Cholesky factor of S
template <SupportedScalar Scalar = double, MatrixFunctions<Scalar> Functions = StructuredFunctions>
class Sigma_lt : public detail::FactoredModel<Scalar> {
 public:
  static constexpr bool is_directed = true;

  /// `alpha` holds the lower triangle of L, column by column: p(p + 1)/2 entries.
  template <MatrixOf<Scalar> Alpha>
  explicit Sigma_lt(const Alpha& alpha)
      : Sigma_lt(detail::triangle_coordinates<Scalar>(Basis::lower, alpha)) {}

  /// From L itself. A sparse L gives a sparse model.
  template <MatrixOf<Scalar> Logarithm>
  static Sigma_lt from_L(const Logarithm& L) {
    return Sigma_lt(detail::checked_coordinates<Scalar>(Basis::lower(L.rows()), L));
  }

  /// From the lower-triangular `factor` with a positive diagonal and Σ = factor · factorᵀ.
  template <MatrixOf<Scalar> Factor>
  static Sigma_lt from_cholesky(const Factor& factor) {
    return Sigma_lt(logarithm(factor));
  }

  template <MatrixOf<Scalar> Covariance>
  static Sigma_lt from_covariance(const Covariance& covariance) {
    return from_cholesky(detail::covariance_factor<Scalar>(covariance));
  }

  template <MatrixOf<Scalar> Precision>
  static Sigma_lt from_precision(const Precision& precision) {
    return Sigma_lt(logarithm(detail::precision_factor<Scalar>(precision)).negated());
  }

 private:
  using Base = detail::FactoredModel<Scalar>;
  friend struct detail::Access;

  explicit Sigma_lt(detail::Factorization<Scalar> parts) : Base(std::move(parts)) {}
  explicit Sigma_lt(const detail::Coordinates<Scalar>& L)
      : Base(Base::template assemble<Functions>(L, {})) {}

  static detail::Coordinates<Scalar> logarithm(const MatrixX<Scalar>& factor) {
    detail::require_triangular_factor(factor, "factor");
    return detail::Coordinates<Scalar>::project(
        Basis::lower(factor.rows()), Functions::log_triangular(factor, VectorX<Scalar>()));
  }
};

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
