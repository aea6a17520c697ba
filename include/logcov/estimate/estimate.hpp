#pragma once

#include <logcov/estimate/log_path.hpp>
#include <logcov/estimate/threshold_search.hpp>

namespace logcov {
namespace detail {

template <Parametrization Model>
Model model_from(const Factorization<typename Model::Scalar>& parts) {
  return Access::make<Model>(parts.fresh());
}

template <Parametrization Model, SupportedScalar Scalar>
Fit<Model> estimate_thresholded(const MatrixX<Scalar>& X, const EstimateOptions& options) {
  require_data(X, options);
  const ScaleRoutines<Scalar> scale = routines_of<Model>();
  return fit_thresholded<Model, LogPath<Scalar>, Scalar>(
      X, options, takes_wide_route(scale, X.rows(), X.cols(), options),
      [&scale](const TrainingSet<Scalar>& set, double ridge, const EstimateOptions& settled) {
        return LogPath<Scalar>(scale, set, ridge, settled);
      },
      model_from<Model>);
}

}  // namespace detail

/// Estimates the covariance of the rows of X by thresholding on the scale of `Model`.
///
/// It takes the logarithm of a ridged sample covariance, zeroes the small coefficients and refits
/// the diagonal part. The result is positive definite, also with fewer rows than variables. By
/// default the data are standardized, and the ridge and threshold are tuned by cross-validation.
///
///     const auto fit = estimate<Sigma_ltu<>>(X);
///     const auto sparser = estimate<Sigma_ltu<>>(X, {.edges = 20});
template <Parametrization Model, MatrixOf<typename Model::Scalar> Data>
Fit<Model> estimate(const Data& X, const EstimateOptions& options = {}) {
  return detail::estimate_thresholded<Model, typename Model::Scalar>(X, options);
}

}  // namespace logcov
