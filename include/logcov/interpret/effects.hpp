#pragma once

#include <logcov/support/macros/hide.hpp>

#include <logcov/basis/blocks.hpp>
#include <logcov/interpret/directed/rounding.hpp>
#include <logcov/interpret/subject.hpp>

namespace logcov {

/// Three ways to add up the effects of j on i along directed paths. A path's effect is the product
/// of its regression coefficients, and υ(l) sums those of length l.
enum class Effect {
  direct,      ///< B(i, j) = υ(1): the coefficient of j when i is regressed on its predecessors.
  total,       ///< U(i, j) = Σ υ(l), where U = (I − B)⁻¹.
  discounted,  ///< L(i, j) = Σ υ(l) / l, where L = log U.
};

/// The weight w(l) that an effect gives to paths of this length.
template <SupportedScalar Scalar = double>
Scalar path_weight(Effect kind, Index length) {
  if (kind == Effect::discounted) return length == 0 ? 0 : 1 / static_cast<Scalar>(length);
  return kind == Effect::total || length == 1 ? 1 : 0;
}

namespace detail {

template <SupportedScalar Scalar>
MatrixX<Scalar> identity_minus(const MatrixX<Scalar>& matrix) {
  return MatrixX<Scalar>::Identity(matrix.rows(), matrix.cols()) - matrix;
}

/// B and L have a zero diagonal and U a unit one; all are lower triangular.
template <SupportedScalar Scalar>
void require_effects(const MatrixX<Scalar>& matrix, Effect kind, std::string_view name) {
  require_lower_triangular(matrix, name);
  const Scalar expected = kind == Effect::total ? 1 : 0;
  for (Index i = 0; i < matrix.rows(); ++i) {
    if (matrix(i, i) == expected) continue;
    fail(name, "(", i, ", ", i, ") is ", matrix(i, i), ": a variable's effect on itself must be ",
         expected);
  }
}

/// The effects under the triangular factor e^L. If L has a diagonal, as in `Sigma_lt`, they belong
/// to that factor with its columns scaled to a unit diagonal.
template <SupportedScalar Scalar>
MatrixX<Scalar> effects_under(const MatrixX<Scalar>& L, const VectorX<Scalar>& units, Effect kind) {
  if (kind == Effect::discounted && L.diagonal().isZero(0)) return L;
  MatrixX<Scalar> factor = StructuredFunctions::exp_triangular<MatrixX<Scalar>>(
      kind == Effect::direct ? MatrixX<Scalar>(-L) : L, units);
  const VectorX<Scalar> diagonal = factor.diagonal();
  if (diagonal.minCoeff() < std::numeric_limits<Scalar>::min())
    fail_overflow("a residual variance");
  if (kind == Effect::direct) {
    factor.array().colwise() /= diagonal.array();
  } else {
    factor.array().rowwise() /= diagonal.array().transpose();
  }
  factor.diagonal().setOnes();
  if (kind == Effect::direct) return identity_minus(factor);
  return kind == Effect::total ? factor : StructuredFunctions::log_triangular(factor, diagonal);
}

/// The residual standard deviations under a triangular factor, up to a common multiple.
template <SupportedScalar Scalar>
VectorX<Scalar> natural_units(const Exponential<Scalar>& factor) {
  if (factor.units().size() > 0) return factor.units();
  return factor.logarithm().diagonal().array().exp();
}

/// B, U or L under a model's triangular factor. B is 0 where it would be mere rounding.
template <SupportedScalar Scalar>
MatrixX<Scalar> effects_under(const Exponential<Scalar>& factor, Effect kind) {
  const MatrixX<Scalar> L = factor.logarithm().matrix();
  MatrixX<Scalar> effects = effects_under(L, factor.units(), kind);
  if (kind != Effect::direct) return effects;
  return without_rounding(std::move(effects), effects_under(L, factor.units(), Effect::discounted),
                          natural_units(factor));
}

template <SupportedScalar Scalar>
MatrixX<Scalar> converted_effects(const MatrixX<Scalar>& effects, Effect from, Effect to) {
  require_effects(effects, from, "effects");
  if (from == to) return effects;
  if (from == Effect::discounted) return effects_under<Scalar>(effects, {}, to);
  const bool inverse = from == Effect::direct;
  const MatrixX<Scalar> factor = inverse ? identity_minus(effects) : effects;
  if (to == Effect::discounted) {
    return Scalar{0} +
           Scalar{inverse ? -1.0F : 1.0F} * StructuredFunctions::log_triangular(factor).array();
  }
  const MatrixX<Scalar> other = representable(lower_inverse(factor), "the effects");
  return inverse ? other : identity_minus(other);
}

template <SupportedScalar Scalar>
MatrixX<Scalar> effects_of(const Subject<Scalar>& subject, Effect kind, Units units) {
  MatrixX<Scalar> effects = effects_under(subject.parts.outer(), kind);
  const VectorX<Scalar> sizes = subject.all_units(units);
  for (Index j = 0; j < effects.cols(); ++j) {
    for (Index i = j + 1; i < effects.rows(); ++i) effects(i, j) *= sizes(i) / sizes(j);
  }
  return subject.reordered(representable(std::move(effects), "the effects"));
}

/// The Cholesky factor of (I − B)⁻¹ Ω (I − B)⁻ᵀ.
template <SupportedScalar Scalar>
MatrixX<Scalar> regression_factor(const MatrixX<Scalar>& B, MatrixX<Scalar> residual,
                                  const std::vector<Index>& blocks) {
  require_effects(B, Effect::direct, "B");
  require_blocks(blocks, B.rows());
  if (residual.rows() == 1 || residual.cols() == 1)
    residual = checked_vector(residual, "residual").asDiagonal();
  static_cast<void>(Basis::block_strictly_lower(blocks).coordinates(B, "B"));
  static_cast<void>(Basis::block_symmetric(blocks).coordinates(residual, "residual"));
  const MatrixX<Scalar> root = cholesky(checked_covariance(residual, "residual"), "residual");
  return representable(product(lower_inverse(identity_minus(B)), root), "the covariance");
}

}  // namespace detail

/// B, U or L of a model: entry (i, j) is the effect of variable j on variable i. An entry of B that
/// is mere rounding is returned as 0. In `double` that means below about 10⁻¹⁴ of the indirect
/// effects between its two ends.
template <Directed Model>
MatrixX<typename Model::Scalar> effects(const Model& model, Effect kind,
                                        Units units = Units::data) {
  return detail::effects_of(detail::subject_of(model), kind, units);
}

/// One of B, U and L from another.
template <MatrixExpression Effects>
MatrixX<typename Effects::Scalar> convert_effects(const Effects& effects, Effect from, Effect to) {
  return detail::converted_effects<typename Effects::Scalar>(effects, from, to);
}

/// Ω = (I − B) Σ (I − B)ᵀ, the covariance of the regressions' residuals: diagonal, or block
/// diagonal for `Sigma_bt`.
template <Directed Model>
MatrixX<typename Model::Scalar> residual_covariance(const Model& model, Units units = Units::data) {
  using Scalar = typename Model::Scalar;
  const detail::Subject<Scalar> subject = detail::subject_of(model);
  // The diagonal of a triangular L, if it has one, holds the logarithms of residual deviations.
  const VectorX<Scalar> deviations =
      subject.all_units(units).array() * subject.parts.alpha().diagonal().array().exp();
  return subject.reordered(detail::representable(
      detail::gram<Scalar>(deviations.asDiagonal() * subject.parts.inner().matrix(false)),
      "the residual covariance"));
}

/// The model of Y = B Y + ε. `residual` is the covariance of ε, or a vector of its variances;
/// `Sigma_bt` also takes its blocks.
///
///     const auto s = from_regression<Sigma_ltu<>>(B, Eigen::VectorXd::Ones(B.rows()));
template <Parametrization Model, MatrixOf<typename Model::Scalar> Coefficients,
          MatrixOf<typename Model::Scalar> Residual>
requires Directed<Model> Model from_regression(const Coefficients& B, const Residual& residual,
                                               std::vector<Index> blocks = {}) {
  constexpr bool has_blocks = requires(const Model& model) { model.blocks(); };
  if (!has_blocks && !blocks.empty())
    detail::fail("blocks are given: use Sigma_bt, or leave them out");
  if (blocks.empty()) blocks.assign(detail::to_size(B.rows()), 1);
  const auto factor = detail::regression_factor<typename Model::Scalar>(B, residual, blocks);
  if constexpr (has_blocks) {
    return Model::from_cholesky(factor, blocks);
  } else {
    return Model::from_cholesky(factor);
  }
}

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
