#pragma once

#include <logcov/logcov.hpp>

#include "common/precompiled/models.hpp"

#define LOGCOV_FIT(prefix, Model)                              \
  prefix class detail::GaussianOperations<Fit<Model>, double>; \
  prefix class Fit<Model>;

#define LOGCOV_THRESHOLDED(prefix, Model)                                       \
  LOGCOV_FIT(prefix, Model)                                                     \
  prefix Fit<Model> detail::estimate_thresholded<Model>(const MatrixX<double>&, \
                                                        const EstimateOptions&);

/// The inner loops of the iterative estimators, which must be optimized.
#define LOGCOV_SOLVERS(prefix)                                                              \
  prefix class detail::Elimination<double>;                                                 \
  prefix class detail::Lasso<double>;                                                       \
  prefix class detail::QuasiNewton<double>;                                                 \
  prefix class detail::EntryPath<double>;                                                   \
  prefix class detail::SampleSpectrum<double>;                                              \
  prefix class MatrixCovariance<double>;                                                    \
  prefix class SpectralCovariance<double>;                                                  \
  prefix MatrixX<double> detail::covariance_slope(const detail::Factorization<double>&,     \
                                                  const MatrixX<double>&);                  \
  prefix VectorX<double> detail::covariance_pull_back(const detail::Factorization<double>&, \
                                                      const MatrixX<double>&);              \
  prefix detail::PenalizedProblem<double> detail::likelihood_problem(                       \
      const detail::Factorization<double>&, const MatrixX<double>&);                        \
  prefix detail::PenalizedProblem<double> detail::entropic_problem(                         \
      const detail::Factorization<double>&, const MatrixX<double>&);                        \
  prefix class detail::GraphicalLassoSolver<double>;

/// What only directs those loops.
#define LOGCOV_ESTIMATORS(prefix)                                                                  \
  LOGCOV_THRESHOLDED(prefix, Sigma_pd<>)                                                           \
  LOGCOV_THRESHOLDED(prefix, Sigma_o<>)                                                            \
  LOGCOV_THRESHOLDED(prefix, Sigma_lt<>)                                                           \
  LOGCOV_THRESHOLDED(prefix, Sigma_ltu<>)                                                          \
  LOGCOV_THRESHOLDED(prefix, Sigma_bt<>)                                                           \
  LOGCOV_THRESHOLDED(prefix, MatrixCovariance<>)                                                   \
  LOGCOV_FIT(prefix, SpectralCovariance<>)                                                         \
  LOGCOV_FIT(prefix, AnyModel<>)                                                                   \
  prefix struct detail::Subject<double>;                                                           \
  prefix class detail::Corridor<double>;                                                           \
  prefix MatrixX<double> detail::effects_of(const detail::Subject<double>&, Effect, Units);        \
  prefix PathEffects<double> detail::effects_between(const detail::Subject<double>&, Index, Index, \
                                                     Units);                                       \
  prefix Fit<Sigma_bt<>> detail::estimate_two_stage(const MatrixX<double>&, const ChainGraph&,     \
                                                    EstimateOptions, const TwoStageOptions&);      \
  prefix AnyFit<> detail::run_method(const MatrixX<double>&, Method, const EstimateOptions&);      \
  prefix Comparison<double> detail::compare(const MatrixX<double>&, const EstimateOptions&,        \
                                            const std::vector<Method>&);

namespace logcov {
LOGCOV_SOLVERS(extern template)
LOGCOV_ESTIMATORS(extern template)
}  // namespace logcov
