#pragma once

#include <logcov/support/macros/hide.hpp>

#include <algorithm>
#include <cmath>
#include <logcov/estimate/fit.hpp>
#include <logcov/linalg/spectral/symmetric_eigen.hpp>

namespace logcov {

/// Σ = G + Λ Λᵀ: a few independent common factors of unit variance, with the loadings Λ, and a
/// `graph()` whose covariance G is that of what they leave.
///
/// Its operations on vectors cost those of the graph and O(p k) more, so a sparse graph never
/// becomes dense.
template <CovarianceModel Graph>
class WithFactors : public detail::GaussianOperations<WithFactors<Graph>, typename Graph::Scalar> {
 public:
  using Scalar = typename Graph::Scalar;

  /// `loadings` has a row for each variable, and a column for each factor.
  WithFactors(Graph graph, MatrixX<Scalar> loadings)
      : graph_(std::move(graph)), loadings_(std::move(loadings)) {
    if (loadings_.rows() != dimension())
      detail::fail("loadings has ", loadings_.rows(), " rows: pass one for each of the ",
                   dimension(), " variables");
    if (factor_count() == 0) return;
    detail::require_finite(loadings_, "loadings");
    const Matrix whitened = on_graph(detail::Operation::whiten, loadings_);
    const detail::Spectrum<Scalar> spectrum = detail::symmetric_eigen(
        detail::representable(detail::column_gram(whitened), "the factors' variance"));
    strengths_ = spectrum.values.cwiseMax(Scalar{0});
    rotated_ = detail::product(loadings_, spectrum.vectors);
    whitened_ = detail::product(whitened, spectrum.vectors);
  }

  [[nodiscard]] const Graph& graph() const& { return graph_; }
  [[nodiscard]] Graph graph() const&& { return graph_; }
  [[nodiscard]] const MatrixX<Scalar>& loadings() const& { return loadings_; }
  [[nodiscard]] MatrixX<Scalar> loadings() const&& { return loadings_; }
  [[nodiscard]] Index factor_count() const { return loadings_.cols(); }
  [[nodiscard]] Index dimension() const { return graph_.dimension(); }
  [[nodiscard]] bool is_positive_definite() const { return graph_.is_positive_definite(); }

  /// The graph's, at least its p variances, and the loadings up to a rotation, but no more than any
  /// covariance has.
  [[nodiscard]] Index parameter_count() const {
    const Index k = factor_count();
    const Index p = dimension();
    return std::min(std::max(graph_.parameter_count(), p) + k * p - k * (k - 1) / 2,
                    p * (p + 1) / 2);
  }

  [[nodiscard]] MatrixX<Scalar> covariance() const {
    return graph_.covariance() + detail::gram(loadings_);
  }

  [[nodiscard]] MatrixX<Scalar> precision() const {
    if (factor_count() == 0) return graph_.precision();
    const Vector roots = (strengths_.array() + 1).rsqrt();
    return graph_.precision() -
           detail::gram<Scalar>(on_graph(detail::Operation::solve, rotated_) * roots.asDiagonal());
  }

  [[nodiscard]] Scalar log_determinant() const {
    return graph_.log_determinant() + detail::logarithms<Scalar>(strengths_.array() + 1).sum();
  }

 private:
  using Matrix = MatrixX<Scalar>;
  using Vector = VectorX<Scalar>;
  friend struct detail::Access;

  [[nodiscard]] Matrix on_graph(detail::Operation operation, const Matrix& columns) const {
    return detail::apply_to_columns(graph_, operation, columns);
  }

  /// left · diag(weights) · leftᵀ · columns.
  static Matrix through(const Matrix& left, const Vector& weights, const Matrix& columns) {
    return detail::product<Scalar>(
        left, weights.asDiagonal() * detail::transposed_product(left, columns));
  }

  /// With G = F Fᵀ and U = F⁻¹ Λ, the factor of Σ is F (I + U Uᵀ)^½.
  [[nodiscard]] Matrix apply(detail::Operation operation, const Matrix& columns) const {
    using detail::Operation;
    if (factor_count() == 0) return on_graph(operation, columns);
    const Vector roots = (strengths_.array() + 1).sqrt();
    const Vector halves = (roots.array() + 1).inverse();
    if (operation == Operation::unwhiten)
      return on_graph(operation, columns + through(whitened_, halves, columns));
    const Matrix own = on_graph(operation, columns);
    if (operation == Operation::multiply)
      return own + through(rotated_, Vector::Ones(factor_count()), columns);
    if (operation == Operation::whiten)
      return own - through(whitened_, halves.cwiseQuotient(roots), own);
    return own - on_graph(operation, through(rotated_, roots.cwiseAbs2().cwiseInverse(), own));
  }

  Graph graph_;
  Matrix loadings_;
  Matrix rotated_;    ///< The loadings, turned so that the columns of U are orthogonal.
  Matrix whitened_;   ///< That U.
  Vector strengths_;  ///< Its columns' squared lengths.
};

/// The loadings in the data's units, with a row for each of its columns. Over `fit.scales()`, those
/// of a standardized fit are about the columns' correlations with the factors.
template <CovarianceModel Graph>
MatrixX<typename Graph::Scalar> loadings(const Fit<WithFactors<Graph>>& fit) {
  const auto& own = fit.model().loadings();
  return fit.scales().asDiagonal() * detail::gather(own, detail::inverse_permutation(fit.order()),
                                                    detail::index_range(own.cols()));
}

/// The fit of what the factors leave, which is what the interpreters take.
template <CovarianceModel Graph>
Fit<Graph> graph_of(const Fit<WithFactors<Graph>>& fit) {
  return detail::Access::make<Fit<Graph>>(fit.model().graph(), fit);
}

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
