#pragma once

#include <logcov/support/macros/hide.hpp>

#include <cmath>
#include <logcov/parametrization/parametrization.hpp>

namespace logcov {

/// What happens to a coefficient larger than the threshold τ. Every rule zeroes the others.
enum class ThresholdRule {
  hard,  ///< It is kept.
  soft,  ///< It moves τ towards 0.
  scad,  ///< As soft up to 2τ, as hard from 3.7τ, and linear between (Fan and Li 2001).
};

/// Whether thresholding reaches the diagonal of L, which `Sigma_pd` and `Sigma_lt` have in alpha.
enum class ThresholdDiagonal { yes, no };

namespace detail {

template <SupportedScalar Scalar>
Scalar shrink(Scalar value, Scalar tau, ThresholdRule rule) {
  constexpr Scalar knot = Scalar{37} / 10;
  const Scalar size = std::abs(value);
  if (size <= tau) return 0;
  if (rule == ThresholdRule::hard || (rule == ThresholdRule::scad && size > knot * tau))
    return value;
  if (rule == ThresholdRule::soft || size <= 2 * tau) return std::copysign(size - tau, value);
  return std::copysign(((knot - 1) * size - knot * tau) / (knot - 2), value);
}

template <SupportedScalar Scalar>
Coordinates<Scalar> thresholded(const Coordinates<Scalar>& coordinates, Scalar tau,
                                ThresholdRule rule, ThresholdDiagonal diagonal) {
  return coordinates.transformed([=](Index i, Index j, Scalar value) {
    return i == j && diagonal == ThresholdDiagonal::no ? value : shrink(value, tau, rule);
  });
}

}  // namespace detail

/// The model with every |alpha_k| ≤ `tau` set to 0. It is still positive definite, and its d or
/// delta is unchanged.
template <Parametrization Model>
Model threshold(const Model& model, typename Model::Scalar tau,
                ThresholdRule rule = ThresholdRule::hard,
                ThresholdDiagonal diagonal = ThresholdDiagonal::yes) {
  detail::require_non_negative(tau, "threshold");
  const auto& parts = detail::Access::factorization(model);
  return detail::Access::make<Model>(
      parts.with_alpha(detail::thresholded(parts.alpha(), tau, rule, diagonal)));
}

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
