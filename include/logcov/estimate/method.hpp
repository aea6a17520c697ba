#pragma once

#include <array>
#include <logcov/estimate/any_model.hpp>
#include <logcov/estimate/baselines/graphical_lasso.hpp>
#include <logcov/estimate/baselines/nonlinear_shrinkage.hpp>
#include <logcov/estimate/baselines/thresholded.hpp>
#include <logcov/estimate/penalized.hpp>
#include <string_view>

namespace logcov {

/// The estimators, for choosing one at run time.
enum class Method {
  pd,  ///< `estimate<Sigma_pd<>>`, and likewise the next four.
  o,
  lt,
  ltu,
  bt,
  pd_penalized,  ///< `estimate_penalized<Sigma_pd<>>`, and likewise the next.
  ltu_penalized,
  sample_covariance,  ///< From here on, the baseline function of the same name.
  ridge_covariance,
  thresholded_covariance,
  thresholded_precision,
  ledoit_wolf,
  oas,
  nonlinear_shrinkage,
  graphical_lasso,
};

namespace detail {

inline constexpr std::array<std::string_view, 15> method_names{"pd",
                                                               "o",
                                                               "lt",
                                                               "ltu",
                                                               "bt",
                                                               "pd-penalized",
                                                               "ltu-penalized",
                                                               "sample",
                                                               "ridge",
                                                               "thresholded-covariance",
                                                               "thresholded-precision",
                                                               "ledoit-wolf",
                                                               "oas",
                                                               "nonlinear-shrinkage",
                                                               "graphical-lasso"};

template <SupportedScalar Scalar>
AnyFit<Scalar> run_method(const MatrixX<Scalar>& X, Method method, const EstimateOptions& options) {
  switch (method) {
    case Method::pd:
      return to_any(estimate<Sigma_pd<Scalar>>(X, options));
    case Method::o:
      return to_any(estimate<Sigma_o<Scalar>>(X, options));
    case Method::lt:
      return to_any(estimate<Sigma_lt<Scalar>>(X, options));
    case Method::ltu:
      return to_any(estimate<Sigma_ltu<Scalar>>(X, options));
    case Method::bt:
      return to_any(estimate<Sigma_bt<Scalar>>(X, options));
    case Method::pd_penalized:
      return to_any(estimate_penalized<Sigma_pd<Scalar>>(X, options));
    case Method::ltu_penalized:
      return to_any(estimate_penalized<Sigma_ltu<Scalar>>(X, options));
    case Method::sample_covariance:
      return to_any(sample_covariance(X, options));
    case Method::ridge_covariance:
      return to_any(ridge_covariance(X, options));
    case Method::thresholded_covariance:
      return to_any(thresholded_covariance(X, options));
    case Method::thresholded_precision:
      return to_any(thresholded_precision(X, options));
    case Method::ledoit_wolf:
      return to_any(ledoit_wolf(X, options));
    case Method::oas:
      return to_any(oas(X, options));
    case Method::nonlinear_shrinkage:
      return to_any(nonlinear_shrinkage(X, options));
    case Method::graphical_lasso:
      return to_any(graphical_lasso(X, options));
  }
  fail("method is ", static_cast<int>(method), ": pass one of all_methods()");
}

}  // namespace detail

inline std::vector<Method> all_methods() {
  std::vector<Method> methods;
  for (std::size_t k = 0; k < detail::method_names.size(); ++k)
    methods.push_back(static_cast<Method>(k));
  return methods;
}

/// A short name, such as "ltu" or "graphical-lasso".
inline std::string_view method_name(Method method) {
  detail::require_index(static_cast<Index>(method), std::ssize(detail::method_names), "method");
  return detail::at(detail::method_names, static_cast<Index>(method));
}

inline bool is_log_scale(Method method) { return method <= Method::ltu_penalized; }

/// Runs the estimator that `method` names.
template <MatrixExpression Data>
AnyFit<typename Data::Scalar> estimate_with(const Data& X, Method method,
                                            const EstimateOptions& options = {}) {
  return detail::run_method<typename Data::Scalar>(X, method, options);
}

}  // namespace logcov
