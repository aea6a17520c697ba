#pragma once

#include <logcov/support/macros/hide.hpp>

#include <logcov/interpret/path_series.hpp>
#include <string>

namespace logcov {

/// An undirected graph's regression coefficients and their sums over walks, which may revisit
/// nodes.
///
/// With V = Σ⁻¹, the coefficient of j when i is regressed on all the others is W(i, j), where
/// W = I − Ṽ. The three matrices always exist, but they are sums over walks only if `converges()`.
template <SupportedScalar Scalar>
struct Walks {
  MatrixX<Scalar> normalized_precision;   ///< Ṽ = diag(V)⁻¹ V
  MatrixX<Scalar> normalized_covariance;  ///< Σ̃ = Σ diag(V) = I + Σ Wˡ
  MatrixX<Scalar> logarithm;              ///< log Σ̃ = Σ Wˡ / l
  Scalar spectral_radius;                 ///< Of W.

  [[nodiscard]] bool converges() const { return spectral_radius < 1; }

  /// What the spectral radius means, in a sentence.
  [[nodiscard]] std::string explanation() const {
    return detail::concatenate(
        "The walk series ", converges() ? "converges" : "diverges",
        ": the spectral radius of the regression coefficients is ", spectral_radius,
        converges() ? ", below 1."
                    : ", not below 1. The matrices are exact, but they are not sums over walks.");
  }
};

/// The walks of any model or fit, in its own units.
template <CovarianceModel Model>
Walks<typename Model::Scalar> walks(const Model& model) {
  using Scalar = typename Model::Scalar;
  const MatrixX<Scalar> precision = detail::checked_covariance(model.precision(), "the precision");
  const VectorX<Scalar> roots = precision.diagonal().cwiseSqrt();
  // Ṽ is similar to the symmetric matrix with a unit diagonal, whose spectrum gives everything.
  const MatrixX<Scalar> unit =
      roots.cwiseInverse().asDiagonal() * precision * roots.cwiseInverse().asDiagonal();
  const auto similar = [&roots](const MatrixX<Scalar>& a) -> MatrixX<Scalar> {
    return roots.cwiseInverse().asDiagonal() * a * roots.asDiagonal();
  };
  const detail::Spectrum<Scalar> spectrum = detail::positive_spectrum(unit, "the precision");
  MatrixX<Scalar> normalized = similar(unit);
  normalized.diagonal().setOnes();
  return {normalized, model.covariance() * precision.diagonal().asDiagonal(),
          similar(-StructuredFunctions::log_symmetric(unit)),
          (1 - spectrum.values.array()).abs().maxCoeff()};
}

/// The effect of `from` on `to` along the walks of each length: Wˡ(to, from) at index l, for l up
/// to `max_length`. If the series diverges, these grow.
template <SupportedScalar Scalar>
VectorX<Scalar> walk_effects(const Walks<Scalar>& graph, Index from, Index to, Index max_length) {
  const Index p = graph.normalized_precision.rows();
  detail::require_index(from, p, "from");
  detail::require_index(to, p, "to");
  detail::require_non_negative(max_length, "max_length");
  const MatrixX<Scalar> coefficients = detail::identity_minus(graph.normalized_precision);
  MatrixX<Scalar> reached = VectorX<Scalar>::Unit(p, from);
  VectorX<Scalar> by_length(max_length + 1);
  for (Scalar& effect : by_length) {
    effect = reached(to, 0);
    if (!std::isfinite(effect))
      detail::fail<NumericalError>(graph.explanation(), " Ask for a smaller max_length.");
    reached = detail::product(coefficients, reached);
  }
  return by_length;
}

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
