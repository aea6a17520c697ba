#pragma once

#include <logcov/support/macros/hide.hpp>

#include <algorithm>
#include <logcov/interpret/effects.hpp>

// Sums over path lengths as matrix power series in B. They cost a product a length, and with large
// coefficients their terms cancel, so for whole sums prefer `effects` and `convert_effects`.

namespace logcov {

/// A function w(l) that weights paths by their length.
template <class Weight, class Scalar>
concept PathWeight = std::is_invocable_r_v<Scalar, Weight, Index>;

/// Σ w(l) Bˡ for l from 0 to `max_length`. Weights of `path_weight` give B, U and L.
///
///     weighted_effects(B, [](Eigen::Index l) { return std::pow(0.5, l); }, 10);
template <MatrixExpression Coefficients, PathWeight<typename Coefficients::Scalar> Weight>
MatrixX<typename Coefficients::Scalar> weighted_effects(const Coefficients& B, const Weight& weight,
                                                        Index max_length) {
  using Scalar = typename Coefficients::Scalar;
  const MatrixX<Scalar>& direct = B;
  detail::require_effects(direct, Effect::direct, "B");
  detail::require_non_negative(max_length, "max_length");
  MatrixX<Scalar> power = MatrixX<Scalar>::Identity(direct.rows(), direct.rows());
  MatrixX<Scalar> sum = static_cast<Scalar>(weight(Index{0})) * power;
  for (Index length = 1; length <= max_length; ++length) {
    power = detail::product(power, direct, {true, true, true});
    if (power.isZero(0)) break;
    sum += static_cast<Scalar>(weight(length)) * power;
  }
  return detail::representable(std::move(sum), "the weighted sum");
}

/// U or L from the paths up to `max_length` alone: the truncated inverse I + B + … + Bˡ, or the
/// truncated logarithm B + B²/2 + … + Bˡ/l.
template <MatrixExpression Coefficients>
MatrixX<typename Coefficients::Scalar> truncated_effects(const Coefficients& B, Effect kind,
                                                         Index max_length) {
  using Scalar = typename Coefficients::Scalar;
  return weighted_effects(
      B, [kind](Index length) { return path_weight<Scalar>(kind, length); }, max_length);
}

/// The paper's l*: the shortest length such that, cut there or later, the series for `kind` misses
/// no entry by more than `tolerance`.
template <MatrixExpression Coefficients>
Index sufficient_path_length(const Coefficients& B, double tolerance,
                             Effect kind = Effect::discounted) {
  using Scalar = typename Coefficients::Scalar;
  detail::require_non_negative(tolerance, "tolerance");
  const MatrixX<Scalar>& direct = B;
  MatrixX<Scalar> tail = convert_effects(direct, Effect::direct, kind);
  tail.diagonal().setZero();
  // Each entry of the tail is known to a few ulps of the largest size that it has had.
  MatrixX<Scalar> largest = tail.cwiseAbs();
  const Scalar negligible =
      16 * detail::epsilon<Scalar> * std::min<Scalar>(direct.cwiseAbs().maxCoeff(), 1);
  const Scalar allowed = std::max(static_cast<Scalar>(tolerance), negligible);
  Index sufficient = 0;
  MatrixX<Scalar> power = direct;
  for (Index length = 1; power.cwiseAbs().maxCoeff() > negligible; ++length) {
    if ((tail.cwiseAbs() - 256 * detail::epsilon<Scalar> * largest).maxCoeff() > allowed)
      sufficient = length;
    tail -= path_weight<Scalar>(kind, length) * power;
    largest = largest.cwiseMax(tail.cwiseAbs());
    power =
        detail::representable(detail::product(power, direct, {true, true, true}), "a power of B");
  }
  return sufficient;
}

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
