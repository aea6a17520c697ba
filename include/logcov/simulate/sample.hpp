#pragma once

#include <logcov/support/macros/hide.hpp>

#include <cstdint>
#include <logcov/parametrization/gaussian_operations.hpp>
#include <logcov/support/random.hpp>

namespace logcov {

/// `rows` Gaussian observations from a parametrization (with mean 0) or a fit (with its mean). A
/// fit with heavy tails gives Student-t rows, and one to ranks gives rows in the data's units.
///
/// The seed fixes the draws with every standard library, and more rows extend the same sample.
template <CovarianceModel Model>
MatrixX<typename Model::Scalar> sample(const Model& model, Index rows, std::uint64_t seed) {
  using Scalar = typename Model::Scalar;
  detail::require_non_negative(static_cast<long double>(rows), "rows");
  RandomStream random(seed);
  MatrixX<Scalar> draws = random.normal_matrix<Scalar>(rows, model.dimension());
  if constexpr (requires { model.tail_degrees(); }) {
    const double degrees = model.tail_degrees();
    RandomStream radii(seed, 1);
    for (Index i = 0; i < rows && std::isfinite(degrees); ++i)
      draws.row(i) *= static_cast<Scalar>(std::sqrt(degrees / radii.chi_squared(degrees)));
  }
  return model.unwhiten(draws);
}

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
