#pragma once

#include <logcov/estimate/comparison/contest.hpp>
#include <logcov/estimate/comparison/left_out.hpp>
#include <vector>

namespace logcov {

template <SupportedScalar Scalar>
struct Comparison {
  std::vector<ComparisonRow<Scalar>> rows;  ///< The winner, then the others by score.
  /// Columns left out of the ranking, where one of them would outweigh all else. So is any other
  /// that a `linear_relation` notice of `best` lists first.
  std::vector<NearDuplicate> duplicates;
  /// The winner, on all rows and columns. Unless the data are wide, each column that was left out
  /// is added as its regression on the others, which makes the model a `MatrixCovariance`.
  AnyFit<Scalar> best;
};

namespace detail {

template <SupportedScalar Scalar>
Comparison<Scalar> compare(const Dataset<Scalar>& data, const EstimateOptions& options,
                           const std::vector<Method>& methods) {
  data.require_suits(options);
  const bool wide = looks_wide(data.rows(), data.cols(), options);
  const LeftOut<Scalar> left_out(data, options);
  const std::vector<Index> kept = left_out.kept_columns();
  std::vector<ComparisonRow<Scalar>> rows =
      Contest<Scalar>(data.select(kept), left_out.findings(),
                      options_for_columns(options, data.cols(), kept), wide)
          .run(methods);
  AnyFit<Scalar> best = left_out.completed(rows.front(), wide);
  report(options, 1);
  return {std::move(rows), left_out.duplicates(), std::move(best)};
}

}  // namespace detail

/// Ranks every scale and baseline by held-out log-likelihood.
///
/// Each method is tuned, on standardized and on raw data where the columns' units differ. All are
/// then scored at their tuned settings on the same fresh folds. One more entrant blends the
/// precisions of the best log scale and the best baseline. The top score wins, unless the ridge
/// or Ledoit–Wolf is within 1.5 standard errors of it.
///
/// Without a list of `methods`, all take part, except `bt` without blocks, the penalized scales
/// above 100 variables, and for wide data the baselines that need dense matrices.
template <EstimatorInput Data>
Comparison<typename Data::Scalar> compare_scales(const Data& X, const EstimateOptions& options = {},
                                                 const std::vector<Method>& methods = {}) {
  return detail::compare(detail::dataset_of(X, options), options, methods);
}

/// The winner of `compare_scales`, fitted to all the data. It need not be a log scale.
template <EstimatorInput Data>
AnyFit<typename Data::Scalar> estimate_best(const Data& X, const EstimateOptions& options = {}) {
  return compare_scales(X, options).best;
}

}  // namespace logcov
