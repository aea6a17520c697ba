#pragma once

#include <logcov/support/macros/hide.hpp>

#include <logcov/linalg/spectral/eigenvector_alignment.hpp>
#include <logcov/parametrization/parametrization.hpp>

namespace logcov {

/// Which column of e^L each eigenvector of Σ becomes.
enum class EigenvectorOrder {
  aligned,     ///< The one whose axis it is nearest, so that e^L is near I and L can be sparse.
  decreasing,  ///< By decreasing eigenvalue, as in the paper.
};

/// Σ = e^L e^D (e^L)ᵀ with L skew-symmetric: e^L is a rotation, and e^d holds the eigenvalues.
///
/// Every finite (alpha, d) gives a positive definite Σ, but many give the same one.
/// `from_covariance` chooses by `EigenvectorOrder` and makes the diagonal of e^L positive, except
/// that its smallest entry changes sign if a reflection would result.
///
///     const auto s = Sigma_o<>::from_covariance(Eigen::Vector3d(2, 9, 4).asDiagonal());
///     s.alpha();  // 0, 0, 0
template <SupportedScalar Scalar = double, MatrixFunctions<Scalar> Functions = StructuredFunctions>
class Sigma_o : public detail::FactoredModel<Scalar> {
 public:
  static constexpr bool is_directed = false;

  /// `alpha` holds L above its diagonal, row by row: p(p − 1)/2 entries. `d` has p.
  template <MatrixOf<Scalar> Alpha, MatrixOf<Scalar> Diagonal>
  Sigma_o(const Alpha& alpha, const Diagonal& d)
      : Base(Base::template with_diagonal<Functions>(Basis::skew, alpha, d)) {}

  /// From L itself. A sparse L gives a sparse model.
  template <MatrixOf<Scalar> Logarithm, MatrixOf<Scalar> Diagonal>
  static Sigma_o from_L(const Logarithm& L, const Diagonal& d) {
    const auto inner = detail::diagonal_coordinates<Scalar>(d);
    return {detail::checked_coordinates<Scalar>(Basis::skew(inner.size()), L), inner};
  }

  template <MatrixOf<Scalar> Covariance>
  static Sigma_o from_covariance(const Covariance& covariance,
                                 EigenvectorOrder order = EigenvectorOrder::aligned) {
    return from_symmetric(covariance, order, false);
  }

  template <MatrixOf<Scalar> Precision>
  static Sigma_o from_precision(const Precision& precision,
                                EigenvectorOrder order = EigenvectorOrder::aligned) {
    return from_symmetric(precision, order, true);
  }

  /// The logarithms of the eigenvalues.
  [[nodiscard]] const VectorX<Scalar>& d() const& { return this->inner().values(); }
  [[nodiscard]] VectorX<Scalar> d() const&& { return d(); }

 private:
  using Base = detail::FactoredModel<Scalar>;
  using Coordinates = detail::Coordinates<Scalar>;
  using Matrix = MatrixX<Scalar>;
  friend struct detail::Access;

  explicit Sigma_o(detail::Factorization<Scalar> parts) : Base(std::move(parts)) {}
  Sigma_o(const Coordinates& L, const Coordinates& D)
      : Base(Base::template assemble<Functions>(L, D)) {}

  static Sigma_o from_symmetric(const Matrix& input, EigenvectorOrder order, bool inverse) {
    const std::string_view name = inverse ? "precision" : "covariance";
    const Matrix matrix = detail::checked_covariance(input, name);
    const Index p = matrix.rows();
    // Aligned, variables that nothing connects are never mixed, so L is exactly 0 between them.
    std::vector<std::vector<Index>> groups{detail::index_range(p)};
    if (order == EigenvectorOrder::aligned && !detail::plainly_connected(matrix)) {
      groups = detail::connected_components(matrix);
    }
    Matrix L = Matrix::Zero(p, p);
    VectorX<Scalar> d(p);
    for (const std::vector<Index>& group : groups) {
      const detail::Spectrum<Scalar> spectrum = detail::blaming(matrix, name, [&] {
        return detail::positive_spectrum(detail::gather(matrix, group, group), name);
      });
      std::vector<Index> axes = detail::index_range(detail::size_of(group));
      if (order == EigenvectorOrder::aligned) {
        axes = detail::nearest_axes(spectrum);
      } else if (!inverse) {
        std::reverse(axes.begin(), axes.end());
      }
      const detail::Spectrum<Scalar> placed = detail::place_on_axes(spectrum, axes);
      detail::scatter(L, group, group, Functions::log_rotation(placed.vectors));
      for (Index k = 0; k < detail::size_of(group); ++k)
        d(detail::at(group, k)) = std::log(placed.values(k));
    }
    const auto D = Coordinates::diagonal_matrix(std::move(d));
    return {Coordinates::project(Basis::skew(p), L), inverse ? D.negated() : D};
  }
};

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
