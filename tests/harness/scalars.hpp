#pragma once

// Instances for the scalars and the policy that only tests use, compiled once each.

#include <logcov/linalg/eigen_functions.hpp>

#include <logcov/estimate/compiled/models.hpp>

#define LOGCOV_SCALAR(prefix, S)              \
  namespace detail {                          \
  LOGCOV_DETAIL_TRIANGULAR_KERNELS(prefix, S) \
  LOGCOV_DETAIL_SPECTRAL_KERNELS(prefix, S)   \
  prefix struct EigenKernels<S>;              \
  }                                           \
  LOGCOV_DETAIL_MODELS(prefix, S)

namespace logcov {
LOGCOV_SCALAR(extern template, float)
LOGCOV_SCALAR(extern template, long double)
extern template struct detail::EigenKernels<double>;
}  // namespace logcov
