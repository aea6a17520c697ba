#pragma once

#include <logcov/support/macros/hide.hpp>

#include <logcov/interpret/directed/corridor.hpp>
#include <logcov/interpret/path_series.hpp>

namespace logcov {

/// The effects of one variable on another.
template <SupportedScalar Scalar>
struct PathEffects {
  Scalar direct = 0;      ///< B(to, from)
  Scalar total = 0;       ///< U(to, from)
  Scalar discounted = 0;  ///< L(to, from)

  /// υ(l) at index l, the sum over the paths of that length. Lengths past the end have no effect.
  VectorX<Scalar> by_length = VectorX<Scalar>::Zero(1);

  /// Σ w(l) υ(l), for any discount w.
  template <PathWeight<Scalar> Weight>
  [[nodiscard]] Scalar weighted(const Weight& weight) const {
    Scalar sum = 0;
    for (Index l = 0; l < by_length.size(); ++l) {
      if (by_length(l) != 0) sum += static_cast<Scalar>(weight(l)) * by_length(l);
    }
    return sum;
  }
};

namespace detail {

/// The last component of v, B v, B² v, … for v = e₀, until the whole vector is below `negligible`
/// times the largest so far.
template <SupportedScalar Scalar, std::invocable<VectorX<Scalar>> Step>
VectorX<Scalar> effects_by_length(const VectorX<Scalar>& units, Scalar negligible,
                                  const Step& step) {
  const Index size = units.size();
  VectorX<Scalar> effects = VectorX<Scalar>::Zero(size);
  VectorX<Scalar> reached = VectorX<Scalar>::Unit(size, 0);
  effects(0) = reached(size - 1);
  Scalar largest = 0;
  Index longest = 0;
  for (Index length = 1; length < size; ++length) {
    reached = representable<VectorX<Scalar>>(step(reached), "a path effect");
    reached.head(length).setZero();
    effects(length) = reached(size - 1);
    if (effects(length) != 0) longest = length;
    const Scalar norm = reached.cwiseQuotient(units).cwiseAbs().maxCoeff();
    largest = std::max(largest, norm);
    if (norm <= negligible * largest) break;
  }
  return effects.head(longest + 1);
}

template <SupportedScalar Scalar>
PathEffects<Scalar> dense_path_effects(const Corridor<Scalar>& corridor) {
  const Index last = corridor.size() - 1;
  const MatrixX<Scalar> B = corridor.effects(Effect::direct);
  return {
      B(last, 0), corridor.effects(Effect::total)(last, 0),
      corridor.effects(Effect::discounted)(last, 0),
      effects_by_length<Scalar>(natural_units(corridor.factor()), 0,
                                [&B](const VectorX<Scalar>& v) { return product<Scalar>(B, v); })};
}

/// By the action of e^(±L) alone: B v = v − diag(e^L) e^(−L) v.
template <SupportedScalar Scalar>
PathEffects<Scalar> sparse_path_effects(const Corridor<Scalar>& corridor) {
  const Index last = corridor.size() - 1;
  const Exponential<Scalar> factor = corridor.factor();
  const VectorX<Scalar> logarithms = factor.logarithm().diagonal();
  const VectorX<Scalar> diagonal = logarithms.array().exp();
  PathEffects<Scalar> effect;
  effect.by_length = effects_by_length<Scalar>(
      natural_units(factor), epsilon<Scalar>, [&](const VectorX<Scalar>& v) -> VectorX<Scalar> {
        return v - diagonal.cwiseProduct(factor.apply({.inverse = true}, v).col(0));
      });
  effect.direct = effect.by_length.size() > 1 ? effect.by_length(1) : 0;
  effect.total = factor.apply({}, VectorX<Scalar>::Unit(last + 1, 0))(last, 0) / diagonal(0);
  if (logarithms.isZero(0)) {
    factor.logarithm().for_each([&](Index i, Index j, Scalar value) {
      effect.discounted += i == last && j == 0 ? value : 0;
    });
    return effect;
  }
  // Sigma_lt does not hold log U, so the series gives it, unless its terms cancel.
  const Scalar lost = std::abs(effect.by_length.sum() - effect.total);
  if (lost > rounding_tolerance<Scalar>() *
                 std::max(std::abs(effect.total), diagonal(last) / diagonal(0))) {
    return dense_path_effects(corridor);
  }
  effect.discounted =
      effect.weighted([](Index l) { return path_weight<Scalar>(Effect::discounted, l); });
  return effect;
}

/// Whether non-zero entries of B lead from its first variable to its last, however weakly.
template <SupportedScalar Scalar>
bool joins_first_to_last(const MatrixX<Scalar>& B) {
  std::vector<bool> reached(to_size(B.rows()));
  reached.front() = true;
  for (Index j = 0; j < B.cols(); ++j) {
    for (Index i = j + 1; at(reached, j) && i < B.rows(); ++i) {
      if (B(i, j) != 0) at(reached, i) = true;
    }
  }
  return reached.back();
}

template <SupportedScalar Scalar>
PathEffects<Scalar> effects_between(const Subject<Scalar>& subject, Index from, Index to,
                                    Units units) {
  const Corridor<Scalar> corridor(subject, from, to);
  if (corridor.size() == 0) return {};
  PathEffects<Scalar> effect = subject.parts.alpha().is_sparse() ? sparse_path_effects(corridor)
                                                                 : dense_path_effects(corridor);
  const Scalar factor = corridor.conversion(units);
  return {factor * effect.direct, factor * effect.total, factor * effect.discounted,
          factor * effect.by_length};
}

}  // namespace detail

/// The direct, total and discounted effects of `from` on `to`, and the effect by path length.
///
/// If `from` comes after `to` in the model's order, every effect is 0. A variable's effect on
/// itself is the empty path: its total is 1, and the others are 0.
///
///     const auto effect = path_effects(fit, 0, 4);
///     effect.total - effect.direct;  // what goes through other variables
template <Directed Model>
PathEffects<typename Model::Scalar> path_effects(const Model& model, Index from, Index to,
                                                 Units units = Units::data) {
  return detail::effects_between(detail::subject_of(model), from, to, units);
}

/// Why an effect is zero, or nearly so.
enum class ZeroReason {
  not_zero,      ///< It exceeds the tolerance.
  no_path,       ///< No directed path joins the two, so B, U and L are all exactly 0.
  cancellation,  ///< Paths whose sizes add up to more than the tolerance have opposite signs.
  weak_paths,    ///< The paths are too weak, or too long for their discount, to add up to it.
};

/// Why the effect of `from` on `to` is within `tolerance` of 0.
template <Directed Model>
ZeroReason explain_zero(const Model& model, Index from, Index to, double tolerance,
                        Effect kind = Effect::discounted, Units units = Units::data) {
  using Scalar = typename Model::Scalar;
  detail::require_non_negative(tolerance, "tolerance");
  const detail::Subject<Scalar> subject = detail::subject_of(model);
  const detail::Corridor<Scalar> corridor(subject, from, to);
  const Index last = corridor.size() - 1;
  if (last < 0) return ZeroReason::no_path;
  const MatrixX<Scalar> B = corridor.effects(Effect::direct);
  if (!detail::joins_first_to_last(B)) return ZeroReason::no_path;
  // With every coefficient made positive, nothing cancels.
  const Scalar gross =
      convert_effects(MatrixX<Scalar>(B.cwiseAbs()), Effect::direct, kind)(last, 0);
  const Scalar allowed = static_cast<Scalar>(tolerance) / corridor.conversion(units);
  const Scalar net = std::abs(convert_effects(B, Effect::direct, kind)(last, 0));
  if (net > std::max(allowed, 256 * detail::epsilon<Scalar> * gross)) return ZeroReason::not_zero;
  if (gross > allowed) return ZeroReason::cancellation;
  return last == 0 ? ZeroReason::no_path : ZeroReason::weak_paths;
}

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
