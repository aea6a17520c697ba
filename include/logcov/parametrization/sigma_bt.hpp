#pragma once

#include <logcov/support/macros/hide.hpp>

#include <logcov/basis/blocks.hpp>
#include <logcov/parametrization/parametrization.hpp>
#include <vector>

namespace logcov {

/// Σ = e^L e^D (e^L)ᵀ with L strictly block lower triangular and D symmetric and block diagonal: a
/// chain graph, directed between consecutive blocks of variables and undirected within them.
///
/// With blocks of one variable it is `Sigma_ltu`, with delta = d. With one block it is `Sigma_pd`,
/// with delta for alpha. Every finite (alpha, delta) gives a positive definite Σ, and every Σ has
/// exactly one.
///
///     const auto s = Sigma_bt<>::from_covariance(S, {2, 3});  // S is 5 x 5
///     s.L().bottomLeftCorner(3, 2);  // the regression of the last three on the first two
template <SupportedScalar Scalar = double, MatrixFunctions<Scalar> Functions = StructuredFunctions>
class Sigma_bt : public detail::FactoredModel<Scalar> {
 public:
  static constexpr bool is_directed = true;

  /// `blocks` holds the sizes. `alpha` holds L below the blocks and `delta` the lower triangles of
  /// D's blocks, each column by column.
  template <MatrixOf<Scalar> Alpha, MatrixOf<Scalar> Delta>
  Sigma_bt(const std::vector<Index>& blocks, const Alpha& alpha, const Delta& delta)
      : Sigma_bt(detail::sized_coordinates<Scalar>(Basis::block_strictly_lower(blocks), alpha,
                                                   "alpha", "these blocks sum to"),
                 detail::sized_coordinates<Scalar>(Basis::block_symmetric(blocks), delta, "delta",
                                                   "these blocks sum to")) {}

  /// From L and D themselves. Sparse ones give a sparse model.
  template <MatrixOf<Scalar> Logarithm, MatrixOf<Scalar> Inner>
  static Sigma_bt from_L(const std::vector<Index>& blocks, const Logarithm& L, const Inner& D) {
    return {detail::checked_coordinates<Scalar>(Basis::block_strictly_lower(blocks), L),
            detail::checked_coordinates<Scalar>(Basis::block_symmetric(blocks), D, "D")};
  }

  /// From the lower-triangular `factor` with a positive diagonal and Σ = factor · factorᵀ.
  template <MatrixOf<Scalar> Factor>
  static Sigma_bt from_cholesky(const Factor& factor, const std::vector<Index>& blocks) {
    return from_triangle(factor, blocks, false);
  }

  template <MatrixOf<Scalar> Covariance>
  static Sigma_bt from_covariance(const Covariance& covariance, const std::vector<Index>& blocks) {
    return from_triangle(detail::covariance_factor<Scalar>(covariance), blocks, false);
  }

  template <MatrixOf<Scalar> Precision>
  static Sigma_bt from_precision(const Precision& precision, const std::vector<Index>& blocks) {
    return from_triangle(detail::precision_factor<Scalar>(precision), blocks, true);
  }

  [[nodiscard]] std::vector<Index> blocks() const {
    return detail::blocks_of(this->inner().basis());
  }

  /// The coefficients of D in `Basis::block_symmetric(blocks())`.
  [[nodiscard]] const VectorX<Scalar>& delta() const& { return this->inner().values(); }
  [[nodiscard]] VectorX<Scalar> delta() const&& { return delta(); }

  /// The logarithm of the residual covariance.
  [[nodiscard]] MatrixX<Scalar> D() const { return this->inner().matrix(); }

  /// The non-zero entries of D, without forming it.
  [[nodiscard]] Eigen::SparseMatrix<Scalar> sparse_D() const {
    return this->inner().sparse_matrix();
  }

 private:
  using Base = detail::FactoredModel<Scalar>;
  using Coordinates = detail::Coordinates<Scalar>;
  using Matrix = MatrixX<Scalar>;
  friend struct detail::Access;

  explicit Sigma_bt(detail::Factorization<Scalar> parts) : Base(std::move(parts)) {}
  Sigma_bt(const Coordinates& L, const Coordinates& D)
      : Base(Base::template assemble<Functions>(L, D)) {}

  /// The Cholesky factor is e^L C, where C is its own block diagonal and C Cᵀ = e^D. Its `inverse`
  /// is C⁻¹ e^(−L).
  static Sigma_bt from_triangle(Matrix factor, const std::vector<Index>& blocks, bool inverse) {
    detail::require_triangular_factor(factor, "factor");
    const Index p = factor.rows();
    detail::require_blocks(blocks, p);
    VectorX<Scalar> units = factor.diagonal();
    if (inverse) units = units.cwiseInverse();
    Matrix inner = Matrix::Zero(p, p);
    detail::for_each_block(blocks, [&](Index first, Index size) {
      const Matrix root = factor.block(first, first, size, size);
      const Matrix undo = detail::lower_inverse(root);
      const Index end = first + size;
      if (inverse) {
        auto left = factor.block(first, 0, size, first);
        left = detail::product<Scalar>(undo, left);
      } else {
        auto below = factor.block(end, first, p - end, size);
        below = detail::product<Scalar>(below, undo);
      }
      factor.block(first, first, size, size).setIdentity();
      inner.block(first, first, size, size) =
          Functions::log_symmetric(inverse ? detail::column_gram(root) : detail::gram(root));
    });
    const auto L = Coordinates::project(Basis::block_strictly_lower(blocks),
                                        Functions::log_triangular(factor, units));
    const auto D = Coordinates::project(Basis::block_symmetric(blocks), inner);
    return inverse ? Sigma_bt(L.negated(), D.negated()) : Sigma_bt(L, D);
  }
};

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
