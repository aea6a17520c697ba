#pragma once

#include <logcov/estimate/threshold_path.hpp>

#include "common/precompiled/kernels.hpp"

#define LOGCOV_MODELS(prefix, S)                                        \
  prefix class detail::Exponential<S>;                                  \
  prefix class detail::Factorization<S>;                                \
  prefix class detail::GaussianOperations<detail::FactoredModel<S>, S>; \
  prefix class detail::FactoredModel<S>;                                \
  prefix class Sigma_pd<S>;                                             \
  prefix class Sigma_o<S>;                                              \
  prefix class Sigma_lt<S>;                                             \
  prefix class Sigma_ltu<S>;                                            \
  prefix class Sigma_bt<S>;

#define LOGCOV_THRESHOLDING(prefix, S)                                                     \
  prefix struct Frame<S>;                                                                  \
  prefix struct Root<S>;                                                                   \
  prefix class TrainingSet<S>;                                                             \
  prefix class Fold<S>;                                                                    \
  prefix class LogPath<S>;                                                                 \
  prefix class ThresholdSearch<S, LogPath<S>>;                                             \
  prefix void require_data(const MatrixX<S>&, const EstimateOptions&);                     \
  prefix std::vector<Fold<S>> make_folds(const MatrixX<S>&, const EstimateOptions&, bool); \
  prefix VectorX<S> residual_ratios(const Factorization<S>&, const Root<S>&, Effort);      \
  prefix ScaleRoutines<S> routines_of<Sigma_pd<S>>();                                      \
  prefix ScaleRoutines<S> routines_of<Sigma_o<S>>();                                       \
  prefix ScaleRoutines<S> routines_of<Sigma_lt<S>>();                                      \
  prefix ScaleRoutines<S> routines_of<Sigma_ltu<S>>();                                     \
  prefix ScaleRoutines<S> routines_of<Sigma_bt<S>>();

namespace logcov {
LOGCOV_MODELS(extern template, double)
namespace detail {
LOGCOV_THRESHOLDING(extern template, double)
}  // namespace detail
}  // namespace logcov
