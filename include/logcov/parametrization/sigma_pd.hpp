#pragma once

#include <logcov/support/macros/hide.hpp>

#include <logcov/parametrization/parametrization.hpp>

namespace logcov {

/// Σ = e^L with L symmetric: an undirected graph, in which the variables' order plays no part.
///
/// Every finite alpha gives a positive definite Σ, and every Σ has exactly one.
///
///     const Sigma_pd<> s(Eigen::Vector3d(0, 0.5, 0));  // L = [0 0.5; 0.5 0]
///     s.covariance();                                  // [cosh 0.5, sinh 0.5; sinh 0.5, cosh 0.5]
template <SupportedScalar Scalar = double, MatrixFunctions<Scalar> Functions = StructuredFunctions>
class Sigma_pd : public detail::FactoredModel<Scalar> {
 public:
  static constexpr bool is_directed = false;

  /// `alpha` holds the lower triangle of L, column by column: p(p + 1)/2 entries.
  template <MatrixOf<Scalar> Alpha>
  explicit Sigma_pd(const Alpha& alpha)
      : Sigma_pd(detail::triangle_coordinates<Scalar>(Basis::symmetric, alpha)) {}

  /// From L itself. A sparse L gives a sparse model.
  template <MatrixOf<Scalar> Logarithm>
  static Sigma_pd from_L(const Logarithm& L) {
    return Sigma_pd(detail::checked_coordinates<Scalar>(Basis::symmetric(L.rows()), L));
  }

  template <MatrixOf<Scalar> Covariance>
  static Sigma_pd from_covariance(const Covariance& covariance) {
    return Sigma_pd(logarithm(covariance, "covariance"));
  }

  template <MatrixOf<Scalar> Precision>
  static Sigma_pd from_precision(const Precision& precision) {
    return Sigma_pd(logarithm(precision, "precision").negated());
  }

 private:
  using Base = detail::FactoredModel<Scalar>;
  friend struct detail::Access;

  explicit Sigma_pd(detail::Factorization<Scalar> parts) : Base(std::move(parts)) {}
  explicit Sigma_pd(const detail::Coordinates<Scalar>& L)
      : Base(Base::template assemble<Functions>({}, L)) {}

  static detail::Coordinates<Scalar> logarithm(const MatrixX<Scalar>& input,
                                               std::string_view name) {
    try {
      const MatrixX<Scalar> L = Functions::log_symmetric(input);
      return detail::Coordinates<Scalar>::project(Basis::symmetric(L.rows()), L);
    } catch (const Error&) {
      detail::cholesky(detail::checked_covariance(input, name), name);  // the same, under its name
      throw;
    }
  }
};

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
