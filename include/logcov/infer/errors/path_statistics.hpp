#pragma once

#include <logcov/infer/errors/derivative.hpp>
#include <vector>

namespace logcov::detail {

/// A sum over some of the paths from one variable to another.
struct PathSum {
  enum class Kind { direct, total, discounted, indirect, of_length, single };

  Kind kind;
  Index length = 0;
  std::vector<Index> nodes{};  ///< Of a single path, in the model's order.
};

/// Such sums from j to i, and their gradients in B.
template <SupportedScalar Scalar>
class PathStatistics {
 public:
  using Matrix = MatrixX<Scalar>;

  /// The fit must outlive it.
  PathStatistics(const Regressions<Scalar>& fit, Index i, Index j)
      : fit_(fit), B_(fit.effects(Effect::direct)), i_(i), j_(j) {}

  [[nodiscard]] Scalar value(const PathSum& sum) const {
    using Kind = PathSum::Kind;
    if (sum.kind == Kind::direct) return B_(i_, j_);
    if (sum.kind == Kind::total) return fit_.total()(i_, j_);
    if (sum.kind == Kind::discounted) return fit_.effects(Effect::discounted)(i_, j_);
    if (sum.kind == Kind::indirect)
      return B_.row(i_)
          .segment(j_ + 1, i_ - j_ - 1)
          .dot(fit_.total().col(j_).segment(j_ + 1, i_ - j_ - 1));
    if (sum.kind == Kind::of_length) return powers(B_, j_, sum.length + 1)(i_, sum.length);
    return product_without(sum.nodes, 0);
  }

  [[nodiscard]] Matrix gradient(const PathSum& sum) const {
    using Kind = PathSum::Kind;
    const Matrix& U = fit_.total();
    if (sum.kind == Kind::of_length)
      return product<Scalar>(powers(transposed(B_), i_, sum.length),
                             powers(B_, j_, sum.length).rowwise().reverse().transpose());
    Matrix G = Matrix::Zero(U.rows(), U.rows());
    if (sum.kind == Kind::total || sum.kind == Kind::indirect)
      G = product<Scalar>(U.row(i_).transpose(), U.col(j_).transpose());
    if (sum.kind == Kind::direct || sum.kind == Kind::indirect)
      G(i_, j_) = sum.kind == Kind::direct ? 1 : 0;
    if (sum.kind == Kind::discounted) {
      for (const Sandwich<Scalar>& term :
           effect_terms(fit_, Effect::discounted, fit_.effects(Effect::discounted)))
        G += product<Scalar>(term.left.row(i_).transpose(),
                             transposed(product<Scalar>(U, term.right.col(j_))));
    }
    for (std::size_t k = 1; k < sum.nodes.size(); ++k)
      G(sum.nodes[k], sum.nodes[k - 1]) = product_without(sum.nodes, k);
    return G;
  }

 private:
  /// e, A e, A² e, … for the unit vector e of `start`.
  static Matrix powers(const Matrix& A, Index start, Index count) {
    Matrix columns = Matrix::Zero(A.rows(), count);
    columns(start, 0) = 1;
    for (Index k = 1; k < count; ++k) columns.col(k) = product<Scalar>(A, columns.col(k - 1));
    return columns;
  }

  /// Of a path's coefficients, but for that of the arrow into its node `skipped`.
  [[nodiscard]] Scalar product_without(const std::vector<Index>& nodes, std::size_t skipped) const {
    Scalar effect = 1;
    for (std::size_t k = 1; k < nodes.size(); ++k)
      effect *= k == skipped ? 1 : B_(nodes[k], nodes[k - 1]);
    return effect;
  }

  const Regressions<Scalar>& fit_;
  Matrix B_;
  Index i_;
  Index j_;
};

}  // namespace logcov::detail
