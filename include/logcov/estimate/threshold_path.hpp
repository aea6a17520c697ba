#pragma once

#include <logcov/estimate/estimate.hpp>
#include <span>

namespace logcov {

/// The fits of `estimate` at any number of thresholds, for the price of one logarithm. With
/// `MatrixCovariance` for `Model`, they are those of `thresholded_covariance`.
///
/// Nothing is tuned: without a ridge in the options it takes the paper's, √(log p / n), if there
/// are no more rows than variables, and otherwise none. Sparse storage holds only the coefficients
/// above the options' `threshold`, or their `edges` largest, or else 100 for each variable.
///
///     const ThresholdPath<Sigma_ltu<>> path(X);
///     for (const double tau : path.thresholds()) path.at(tau).log_likelihood(X_new);
template <CovarianceModel Model>
requires requires { typename detail::Thresholding<Model>::Path; }
class ThresholdPath {
 public:
  using Scalar = typename Model::Scalar;

  template <MatrixOf<Scalar> Data>
  explicit ThresholdPath(const Data& X, EstimateOptions options = {})
      : options_(std::move(options)),
        set_(prepare(X, options_)),
        path_(How::path(set_, options_.ridge.value_or(0), options_)) {}

  /// The least threshold that `at` accepts: 0 with dense storage.
  [[nodiscard]] double least_threshold() const { return static_cast<double>(path_.floor()); }

  /// A falling grid of about `count` thresholds, from the empty graph to the fullest.
  [[nodiscard]] std::vector<double> thresholds(int count = 18) const {
    if (count < 3) detail::fail("count is ", count, ": ask for at least 3 thresholds");
    return detail::threshold_grid(std::span(&path_, 1), count);
  }

  /// The least threshold that keeps at most this many coefficients off the diagonal.
  [[nodiscard]] double threshold_for(Index edges) const {
    detail::require_non_negative(edges, "edges");
    return static_cast<double>(path_.threshold_for(edges));
  }

  [[nodiscard]] Fit<Model> at(double threshold) const {
    detail::require_non_negative(threshold, "threshold");
    if (static_cast<Scalar>(threshold) < path_.floor()) {
      detail::fail("threshold is ", threshold, ", but this path holds only the coefficients above ",
                   least_threshold(), ": build it with a lower threshold or more edges");
    }
    const Setting setting =
        detail::setting_on(path_, {.block_threshold = options_.block_threshold},
                           {.threshold = threshold,
                            .ridge = options_.ridge.value_or(0),
                            .rule = options_.rule.value_or(ThresholdRule::hard)});
    return detail::make_fit(How::model(path_.at(setting, detail::Effort::final)), set_,
                            {.setting = setting}, options_);
  }

 private:
  using How = detail::Thresholding<Model>;

  static detail::TrainingSet<Scalar> prepare(const MatrixX<Scalar>& X, EstimateOptions& options) {
    detail::require_data(X, options);
    options.progress = {};
    if (!options.ridge)
      options.ridge = X.rows() > X.cols() ? 0 : detail::paper_ridge(X.rows(), X.cols());
    EstimateOptions fixed = options;
    if (!fixed.edges) fixed.threshold = options.threshold.value_or(detail::infinity<double>);
    return {X, options, How::is_wide(X.rows(), X.cols(), fixed)};
  }

  EstimateOptions options_;
  detail::TrainingSet<Scalar> set_;
  typename How::Path path_;
};

}  // namespace logcov
