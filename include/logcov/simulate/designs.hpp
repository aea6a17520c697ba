#pragma once

#include <logcov/support/macros/hide.hpp>

#include <cmath>
#include <cstdint>
#include <logcov/parametrization/derivatives.hpp>
#include <logcov/parametrization/sigma_ltu.hpp>
#include <logcov/parametrization/sigma_o.hpp>
#include <logcov/support/random.hpp>

// The paper's random designs. Each draws from its own stream of the seed, so the same seed may be
// passed on to `sample`.

namespace logcov {

/// The design of the paper's tables, for any scale but `Sigma_bt`.
///
/// Of alpha's entries, `strong` chosen at random are uniform on [2, 4], every other one negated,
/// and the rest are uniform on [−0.01, 0.01]. For a scale with d, the entries of e^d are
/// exponential with this `rate`.
template <Parametrization Model>
requires requires(const MatrixX<typename Model::Scalar>& S) { Model::from_covariance(S); }
Model sparse_design(Index p, Index strong, std::uint64_t seed, double rate = 1) {
  using Scalar = typename Model::Scalar;
  if (p < 1) detail::fail("p is ", p, ": pass at least 1");
  if (!(rate > 0 && std::isfinite(rate)))
    detail::fail("rate is ", rate, ": pass a positive number");
  const Model identity = Model::from_covariance(MatrixX<Scalar>(MatrixX<Scalar>::Identity(p, p)));
  const Index count = identity.basis().dimension();
  if (strong < 0 || strong > count)
    detail::fail("strong is ", strong, ": pass a number from 0 to ", count);
  RandomStream random(seed, 1);
  VectorX<Scalar> theta(p * (p + 1) / 2);
  const std::vector<Index> places = random.permutation(count);
  for (Index k = 0; k < count; ++k) {
    const double value =
        k < strong ? (k % 2 == 0 ? 1 : -1) * random.uniform(2, 4) : random.uniform(-0.01, 0.01);
    theta(detail::at(places, k)) = static_cast<Scalar>(value);
  }
  for (Index k = count; k < theta.size(); ++k)
    theta(k) = static_cast<Scalar>(std::log(random.exponential() / rate));
  return with_parameters(identity, theta);
}

/// The design of the paper's regime maps: a random `fraction` of the possible arrows, each with the
/// coefficient `weight`, and unit residual variances.
template <SupportedScalar Scalar = double>
Sigma_ltu<Scalar> dag_design(Index p, double fraction, double weight, std::uint64_t seed) {
  if (!(fraction >= 0 && fraction <= 1))
    detail::fail("fraction is ", fraction, ": pass a number from 0 to 1");
  if (!std::isfinite(weight)) detail::fail("weight is ", weight, ": pass a finite number");
  const Basis basis = Basis::strictly_lower(p);
  const std::vector<Index> places = RandomStream(seed, 2).permutation(basis.dimension());
  MatrixX<Scalar> inverse = MatrixX<Scalar>::Identity(p, p);
  for (Index k = 0; k < std::lround(fraction * static_cast<double>(basis.dimension())); ++k) {
    const Position place = basis.position(detail::at(places, k));
    inverse(place.row, place.column) = static_cast<Scalar>(-weight);
  }
  return Sigma_ltu<Scalar>::from_L(MatrixX<Scalar>(-StructuredFunctions::log_triangular(inverse)),
                                   VectorX<Scalar>::Zero(p));
}

/// The design of the paper's convergence figure: uniformly random eigenvectors, and eigenvalues
/// from the gamma distribution with a whole-number `shape` and this `scale`.
template <SupportedScalar Scalar = double>
MatrixX<Scalar> gamma_spectrum_design(Index p, int shape, double scale, std::uint64_t seed) {
  if (p < 1 || shape < 1 || !(scale > 0 && std::isfinite(scale))) {
    detail::fail("p, shape and scale are ", p, ", ", shape, " and ", scale,
                 ": each must be positive");
  }
  RandomStream random(seed, 3);
  MatrixX<Scalar> root = detail::orthonormal_basis(random.normal_matrix<Scalar>(p, p), p);
  for (Index j = 0; j < p; ++j) {
    double value = 0;
    for (int k = 0; k < shape; ++k) value += scale * random.exponential();
    root.col(j) *= static_cast<Scalar>(std::sqrt(value));
  }
  return detail::gram(root);
}

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
