#pragma once

#include <logcov/support/macros/hide.hpp>

#include <logcov/basis/blocks.hpp>
#include <logcov/parametrization/parametrization.hpp>

// Each parametrization maps an unconstrained vector θ of p(p + 1)/2 numbers onto the positive
// definite matrices: θ is alpha, followed by d or delta if the class has one. These functions let
// an optimizer work in θ. They hold everywhere, at repeated eigenvalues and at θ = 0 too, and they
// form dense matrices even for a sparse model.

namespace logcov {
namespace detail {

template <SupportedScalar Scalar>
Index outer_length(const Factorization<Scalar>& model) {
  return model.has_outer() ? model.outer().logarithm().basis().dimension() : 0;
}

template <SupportedScalar Scalar>
VectorX<Scalar> join_parameters(const Factorization<Scalar>& model, const VectorX<Scalar>& outer,
                                const VectorX<Scalar>& inner) {
  if (!model.has_outer()) return inner;
  if (!model.has_inner()) return outer;
  VectorX<Scalar> theta(outer.size() + inner.size());
  std::copy_n(inner.data(), inner.size(), std::copy_n(outer.data(), outer.size(), theta.data()));
  return theta;
}

template <SupportedScalar Scalar>
VectorX<Scalar> parameters_of(const Factorization<Scalar>& model) {
  return join_parameters(model, model.outer().logarithm().values(),
                         model.inner().logarithm().values());
}

/// A model of the same scale as `model`, at θ.
template <SupportedScalar Scalar>
Factorization<Scalar> at_parameters(const Factorization<Scalar>& model,
                                    const MatrixX<Scalar>& values, std::string_view name) {
  const VectorX<Scalar> theta = checked_vector(values, name);
  const Index p = model.dimension();
  if (theta.size() != p * (p + 1) / 2) {
    fail(name, " has ", theta.size(), " entries: pass ", p * (p + 1) / 2,
         ", as parameters() gives");
  }
  const Index split = outer_length(model);
  Factorization<Scalar> moved = model;
  if (model.has_inner()) {
    moved = moved.with_inner(
        {model.inner().logarithm().basis(), VectorX<Scalar>(theta.tail(theta.size() - split))});
  }
  if (!model.has_outer()) return moved;
  return moved.with_alpha({model.alpha().basis(), VectorX<Scalar>(theta.head(split))});
}

/// The Fréchet derivative of exp at time · L, one diagonal block at a time if L has blocks.
template <SupportedScalar Scalar>
MatrixX<Scalar> frechet(const Exponential<Scalar>& exponential, Scalar time,
                        const MatrixX<Scalar>& slope, bool upper) {
  const MatrixX<Scalar> L = time * exponential.logarithm().matrix();
  const Structure structure = exponential.structure();
  if (structure != Structure::symmetric)
    return taylor_exp<Scalar>(L, structure, exponential.units(), {&slope, upper});
  MatrixX<Scalar> result = MatrixX<Scalar>::Zero(L.rows(), L.cols());
  for_each_block(blocks_of(exponential.logarithm().basis()), [&](Index first, Index size) {
    const MatrixX<Scalar> own = slope.block(first, first, size, size);
    result.block(first, first, size, size) =
        taylor_exp<Scalar>(L.block(first, first, size, size), structure, {}, {&own});
  });
  return result;
}

/// The derivative of e^(time · L) as L moves along `direction`.
template <SupportedScalar Scalar>
MatrixX<Scalar> exp_derivative(const Exponential<Scalar>& exponential,
                               const Coordinates<Scalar>& direction, Scalar time) {
  if (direction.is_diagonal())
    return (time * exponential.scales(false).cwiseProduct(direction.diagonal())).asDiagonal();
  return frechet<Scalar>(exponential, time, time * direction.matrix(), false);
}

/// The gradient in L's coefficients, given the `gradient` in e^(time · L).
///
/// The adjoint of the derivative at A is the derivative at Aᵀ. For a triangular A only one triangle
/// of it is needed, which depends on one triangle of the gradient.
template <SupportedScalar Scalar>
VectorX<Scalar> exp_pull_back(const Exponential<Scalar>& exponential,
                              const MatrixX<Scalar>& gradient, Scalar time) {
  const Coordinates<Scalar>& L = exponential.logarithm();
  if (L.is_diagonal()) return time * exponential.scales(time < 0).cwiseProduct(gradient.diagonal());
  const Structure structure = exponential.structure();
  MatrixX<Scalar> slope = transposed(gradient);
  if (structure == Structure::symmetric) slope = (slope + gradient) / 2;
  const MatrixX<Scalar> adjoint =
      frechet(exponential, time, slope, structure == Structure::triangular);
  const auto mirror = static_cast<Scalar>(L.basis().mirror_sign());
  VectorX<Scalar> result(L.basis().dimension());
  L.basis().for_each([&](Index k, Position place) {
    const Scalar lower = adjoint(place.column, place.row);
    const Scalar upper =
        mirror == 0 || place.row == place.column ? 0 : adjoint(place.row, place.column);
    result(k) = time * (mirror < 0 ? upper - lower : lower + upper);
  });
  return result;
}

/// The gradient in θ, given the `gradient` in F = e^L e^(D/2) or, with `inverse`, in F⁻¹.
template <SupportedScalar Scalar>
VectorX<Scalar> factor_pull_back(const Factorization<Scalar>& model,
                                 const MatrixX<Scalar>& gradient, bool inverse) {
  const Scalar sign = inverse ? -1 : 1;
  const Exponential<Scalar>& outer = model.outer();
  const Exponential<Scalar>& inner = model.inner();
  if (!model.has_outer())
    return representable(exp_pull_back(inner, gradient, sign / 2), "the gradient");
  // F⁻ᵀ = e^(−L)ᵀ e^(−D/2) has the form of F, so the inverse is handled through transposes.
  const MatrixX<Scalar> across = inverse ? gradient : transposed(gradient);
  const MatrixX<Scalar> scaled = inner.apply({.inverse = inverse}, across);
  const VectorX<Scalar> in_outer =
      exp_pull_back(outer, inverse ? scaled : transposed(scaled), sign);
  const MatrixX<Scalar> own = inverse ? transposed(outer.matrix(true)) : outer.matrix(false);
  MatrixX<Scalar> in_root;
  if (inner.logarithm().is_diagonal()) {
    in_root = transposed(across).cwiseProduct(own).colwise().sum().asDiagonal();
  } else {
    in_root = product(across, own);
  }
  return representable(join_parameters(model, in_outer, exp_pull_back(inner, in_root, sign / 2)),
                       "the gradient");
}

template <SupportedScalar Scalar>
MatrixX<Scalar> covariance_slope(const Factorization<Scalar>& model,
                                 const MatrixX<Scalar>& direction) {
  const Factorization<Scalar> along = at_parameters(model, direction, "direction");
  const Scalar half = Scalar{1} / 2;
  MatrixX<Scalar> slope = exp_derivative(model.inner(), along.inner().logarithm(), half);
  if (model.has_outer()) {
    const MatrixX<Scalar> outer =
        exp_derivative<Scalar>(model.outer(), along.outer().logarithm(), 1);
    const MatrixX<Scalar>& factor = model.outer().matrix(false);
    if (model.inner().logarithm().is_diagonal()) {
      slope = MatrixX<Scalar>(factor * slope.diagonal().asDiagonal() +
                              outer * model.inner().scales(false).asDiagonal());
    } else {
      slope = product(factor, slope, {.left = true}) +
              product(outer, model.inner().matrix(false), {.left = true});
    }
  }
  const MatrixX<Scalar> part =
      product(slope, transposed(model.factor(false)), {.left = model.is_lower()});
  return representable<MatrixX<Scalar>>(part + transposed(part), "the derivative");
}

template <SupportedScalar Scalar>
VectorX<Scalar> covariance_pull_back(const Factorization<Scalar>& model,
                                     const MatrixX<Scalar>& gradient) {
  require_square(gradient, "gradient");
  if (gradient.rows() != model.dimension()) {
    fail("gradient has ", gradient.rows(), " rows: pass a matrix with ", model.dimension());
  }
  const bool lower = model.is_lower();
  return factor_pull_back(
      model,
      product<Scalar>(gradient + transposed(gradient), model.factor(false), {false, lower, lower}),
      false);
}

/// The gradient in θ of (log det Σ + tr(Σ⁻¹ M)) / 2, given `whitened` = F⁻¹ M.
template <SupportedScalar Scalar>
VectorX<Scalar> loss_gradient(const Factorization<Scalar>& model, const MatrixX<Scalar>& whitened) {
  const auto trace_gradient = [](const Basis& basis, Scalar weight) {
    VectorX<Scalar> ones = VectorX<Scalar>::Zero(basis.dimension());
    for (Index j = 0; j < basis.matrix_size() && basis.contains(j, j); ++j)
      ones(basis.index(j, j)) = weight;
    return ones;
  };
  return factor_pull_back(model, whitened, true) +
         join_parameters(model, trace_gradient(model.outer().logarithm().basis(), 1),
                         trace_gradient(model.inner().logarithm().basis(), Scalar{1} / 2));
}

template <SupportedScalar Scalar>
VectorX<Scalar> likelihood_gradient(const Factorization<Scalar>& model, const MatrixX<Scalar>& X) {
  require_finite(X, "X");
  if (X.cols() != model.dimension() || X.rows() == 0) {
    fail("X is ", X.rows(), " x ", X.cols(), ": pass observations in rows, with ",
         model.dimension(), " columns");
  }
  const auto n = static_cast<Scalar>(X.rows());
  const bool lower = model.is_lower();
  return -n * loss_gradient(model, product<Scalar>(model.factor(true), column_gram(X) / n,
                                                   {lower, false, lower}));
}

}  // namespace detail

/// θ: alpha, followed by d or delta.
template <Parametrization Model>
VectorX<typename Model::Scalar> parameters(const Model& model) {
  return detail::parameters_of(detail::Access::factorization(model));
}

/// The model of the same class, size and blocks at another θ.
template <Parametrization Model, MatrixOf<typename Model::Scalar> Theta>
Model with_parameters(const Model& model, const Theta& theta) {
  return detail::Access::make<Model>(detail::at_parameters<typename Model::Scalar>(
      detail::Access::factorization(model), theta, "theta"));
}

/// d/dt Σ(θ + t · direction) at t = 0.
template <Parametrization Model, MatrixOf<typename Model::Scalar> Direction>
MatrixX<typename Model::Scalar> covariance_derivative(const Model& model,
                                                      const Direction& direction) {
  return detail::covariance_slope<typename Model::Scalar>(detail::Access::factorization(model),
                                                          direction);
}

/// The gradient in θ of f(Σ(θ)), given `gradient`(i, j) = ∂f / ∂Σ(i, j).
template <Parametrization Model, MatrixOf<typename Model::Scalar> Gradient>
VectorX<typename Model::Scalar> pull_back(const Model& model, const Gradient& gradient) {
  return detail::covariance_pull_back<typename Model::Scalar>(detail::Access::factorization(model),
                                                              gradient);
}

/// The gradient in θ of `model.log_likelihood(X)`.
template <Parametrization Model, MatrixOf<typename Model::Scalar> Data>
VectorX<typename Model::Scalar> log_likelihood_gradient(const Model& model, const Data& X) {
  return detail::likelihood_gradient<typename Model::Scalar>(detail::Access::factorization(model),
                                                             X);
}

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
