#pragma once

#include <logcov/estimate/log_path.hpp>
#include <logcov/estimate/threshold_search.hpp>

namespace logcov {
namespace detail {

/// How a class is estimated by thresholding: its path, its route, and its model of a candidate.
template <class Model>
struct Thresholding;

template <Parametrization Model>
struct Thresholding<Model> {
  using Scalar = typename Model::Scalar;
  using Path = LogPath<Scalar>;

  static bool is_wide(Index n, Index p, const EstimateOptions& options) {
    const auto obstacle = routines_of<Model>().obstacle;
    return takes_wide_route<Scalar>(obstacle ? obstacle(n, p, options) : nullptr, n, p, options);
  }

  static Path path(const TrainingSet<Scalar>& set, double ridge, const EstimateOptions& options) {
    return {routines_of<Model>(), set, ridge, options};
  }

  static Model model(const Factorization<Scalar>& parts) {
    return Access::make<Model>(parts.fresh());
  }
};

template <CovarianceModel Model>
Fit<Model> estimate_thresholded(const MatrixX<typename Model::Scalar>& X,
                                const EstimateOptions& options) {
  using How = Thresholding<Model>;
  require_data(X, options);
  return fit_thresholded<Model, typename How::Path, typename Model::Scalar>(
      X, options, How::is_wide(X.rows(), X.cols(), options), How::path, How::model);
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
  return detail::estimate_thresholded<Model>(X, options);
}

}  // namespace logcov
