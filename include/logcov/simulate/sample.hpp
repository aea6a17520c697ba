#pragma once

#include <cstdint>
#include <logcov/parametrization/gaussian_operations.hpp>
#include <logcov/support/random.hpp>

namespace logcov {

/// `rows` Gaussian observations from a parametrization (with mean 0) or a fit (with its mean).
///
/// The seed fixes the draws with every standard library, and more rows extend the same sample.
template <CovarianceModel Model>
MatrixX<typename Model::Scalar> sample(const Model& model, Index rows, std::uint64_t seed) {
  detail::require_non_negative(static_cast<long double>(rows), "rows");
  RandomStream random(seed);
  return model.unwhiten(random.normal_matrix<typename Model::Scalar>(rows, model.dimension()));
}

}  // namespace logcov
