#pragma once

#include <logcov/estimate/compiled/models.hpp>

#define LOGCOV_DETAIL_FIT(prefix, Model)                       \
  prefix class detail::GaussianOperations<Fit<Model>, double>; \
  prefix class Fit<Model>;

#define LOGCOV_DETAIL_THRESHOLDED(prefix, Model) \
  LOGCOV_DETAIL_FIT(prefix, Model)               \
  prefix detail::Estimator<double> detail::thresholding_estimator(detail::ScaleTag<Model>);

/// All that a call of `estimate` needs.
#define LOGCOV_DETAIL_FITS(prefix)                                                              \
  LOGCOV_DETAIL_THRESHOLDED(prefix, Sigma_pd<>)                                                 \
  LOGCOV_DETAIL_THRESHOLDED(prefix, Sigma_o<>)                                                  \
  LOGCOV_DETAIL_THRESHOLDED(prefix, Sigma_lt<>)                                                 \
  LOGCOV_DETAIL_THRESHOLDED(prefix, Sigma_ltu<>)                                                \
  LOGCOV_DETAIL_THRESHOLDED(prefix, Sigma_bt<>)                                                 \
  LOGCOV_DETAIL_FIT(prefix, AnyModel<>)                                                         \
  prefix AnyFit<> detail::estimate_any(                                                         \
      const detail::Estimator<double>&, const detail::Dataset<double>&, const EstimateOptions&, \
      const detail::Findings<double>*, detail::FoldFits<double>*);

namespace logcov {
LOGCOV_DETAIL_FITS(extern template)
}  // namespace logcov
