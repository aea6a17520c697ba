#pragma once

#include <logcov/support/macros/hide.hpp>

#include <logcov/parametrization/parametrization.hpp>

namespace logcov {

/// Σ = e^L e^D (e^L)ᵀ with L strictly lower triangular: a directed acyclic graph in this order.
///
/// L(i, j) sums the effects of j on i over all directed paths, a path of length l weighted by 1/l,
/// and e^d holds the residual variances. Every finite (alpha, d) gives a positive definite Σ, and
/// every Σ has exactly one.
///
///     const Sigma_ltu<> s(Eigen::Vector3d(0.5, 0, 0.5), Eigen::Vector3d::Zero());
///     s.exp_L()(2, 0);  // 0.125: the total effect of variable 0 on variable 2
template <SupportedScalar Scalar = double, MatrixFunctions<Scalar> Functions = StructuredFunctions>
class Sigma_ltu : public detail::FactoredModel<Scalar> {
 public:
  static constexpr bool is_directed = true;

  /// `alpha` holds L below its diagonal, column by column: p(p − 1)/2 entries. `d` has p.
  template <MatrixOf<Scalar> Alpha, MatrixOf<Scalar> Diagonal>
  Sigma_ltu(const Alpha& alpha, const Diagonal& d)
      : Base(Base::template with_diagonal<Functions>(Basis::strictly_lower, alpha, d)) {}

  /// From L itself. A sparse L gives a sparse model.
  template <MatrixOf<Scalar> Logarithm, MatrixOf<Scalar> Diagonal>
  static Sigma_ltu from_L(const Logarithm& L, const Diagonal& d) {
    const auto inner = detail::diagonal_coordinates<Scalar>(d);
    return {detail::checked_coordinates<Scalar>(Basis::strictly_lower(inner.size()), L), inner};
  }

  /// From the lower-triangular `factor` with a positive diagonal and Σ = factor · factorᵀ.
  template <MatrixOf<Scalar> Factor>
  static Sigma_ltu from_cholesky(const Factor& factor) {
    return from_triangle(factor, false);
  }

  template <MatrixOf<Scalar> Covariance>
  static Sigma_ltu from_covariance(const Covariance& covariance) {
    return from_triangle(detail::covariance_factor<Scalar>(covariance), false);
  }

  template <MatrixOf<Scalar> Precision>
  static Sigma_ltu from_precision(const Precision& precision) {
    return from_triangle(detail::precision_factor<Scalar>(precision), true);
  }

  /// The logarithms of the residual variances.
  [[nodiscard]] const VectorX<Scalar>& d() const& { return this->inner().values(); }
  [[nodiscard]] VectorX<Scalar> d() const&& { return d(); }

 private:
  using Base = detail::FactoredModel<Scalar>;
  using Coordinates = detail::Coordinates<Scalar>;
  friend struct detail::Access;

  explicit Sigma_ltu(detail::Factorization<Scalar> parts) : Base(std::move(parts)) {}
  Sigma_ltu(const Coordinates& L, const Coordinates& D)
      : Base(Base::template assemble<Functions>(L, D)) {}

  /// The Cholesky factor is e^L e^(D/2), and its `inverse` is e^(−D/2) e^(−L).
  static Sigma_ltu from_triangle(MatrixX<Scalar> factor, bool inverse) {
    detail::require_triangular_factor(factor, "factor");
    const VectorX<Scalar> diagonal = factor.diagonal();
    if (inverse) {
      factor.array().colwise() /= diagonal.array();
    } else {
      factor.array().rowwise() /= diagonal.array().transpose();
    }
    factor.diagonal().setOnes();
    const VectorX<Scalar> units = inverse ? VectorX<Scalar>(diagonal.cwiseInverse()) : diagonal;
    const auto L = Coordinates::project(Basis::strictly_lower(factor.rows()),
                                        Functions::log_triangular(factor, units));
    const auto D = Coordinates::diagonal_matrix(2 * detail::logarithms(diagonal));
    return inverse ? Sigma_ltu(L.negated(), D.negated()) : Sigma_ltu(L, D);
  }
};

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
