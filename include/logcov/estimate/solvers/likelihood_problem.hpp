#pragma once

#include <logcov/estimate/solvers/quasi_newton.hpp>
#include <logcov/parametrization/derivatives.hpp>

namespace logcov::detail {

/// (log det Σ + tr(Σ⁻¹ S)) / 2 over the scale of `start`, with every coefficient free.
template <SupportedScalar Scalar>
PenalizedProblem<Scalar> likelihood_problem(const Factorization<Scalar>& start,
                                            const MatrixX<Scalar>& S) {
  // The Fisher information of each coefficient, as it is where L is small.
  const VectorX<Scalar> variances = start.factor(false).rowwise().squaredNorm();
  const VectorX<Scalar> precisions = start.factor(true).colwise().squaredNorm();
  const auto step_sizes = [&](const Basis& basis, Scalar on_diagonal) {
    VectorX<Scalar> sizes(basis.dimension());
    basis.for_each([&](Index k, Position place) {
      const auto [i, j] = place;
      Scalar information = basis.mirror_sign() > 0 ? 1 : precisions(i) * variances(j);
      if (basis.mirror_sign() < 0) information += precisions(j) * variances(i) - Scalar{3} / 2;
      sizes(k) = 1 / std::sqrt(i == j ? on_diagonal : information);
    });
    return sizes;
  };
  VectorX<Scalar> scales =
      join_parameters(start, step_sizes(start.outer().logarithm().basis(), 2),
                      step_sizes(start.inner().logarithm().basis(), Scalar{1} / 2));
  const auto smooth = [start, &S](const VectorX<Scalar>& theta, VectorX<Scalar>& gradient) {
    if (!all_finite(theta)) fail_overflow("a step of the optimizer");
    const Factorization<Scalar> model = at_parameters<Scalar>(start, theta, "theta");
    const MatrixX<Scalar> whitener = model.factor(true);
    const MatrixX<Scalar> whitened =
        product(whitener, S, {model.is_lower(), false, model.is_lower()});
    gradient = loss_gradient(model, whitened);
    return (model.log_determinant() + whitened.cwiseProduct(whitener).sum()) / 2;
  };
  return {smooth, VectorX<Scalar>::Zero(scales.size()), std::move(scales)};
}

}  // namespace logcov::detail
