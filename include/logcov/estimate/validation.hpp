#pragma once

#include <algorithm>
#include <cmath>
#include <logcov/estimate/fit.hpp>
#include <logcov/estimate/residuals.hpp>
#include <logcov/linalg/spectral_norm.hpp>
#include <numbers>
#include <vector>

namespace logcov::detail {

struct Split {
  std::vector<Index> training;
  std::vector<Index> held_out;
};

/// The seeded splits of n rows that the tuning rule asks for.
inline std::vector<Split> make_splits(Index n, const EstimateOptions& options) {
  const bool thirds = options.tuning == TuningRule::spectral;
  const Index count = thirds ? options.folds : std::min(options.folds, n);
  const Index least = thirds ? 6 : (options.folds == 2 ? 4 : 3);
  if (n < least) {
    fail("X has ", n, " rows, too few to tune on: pass at least ", least, ", or fix every setting");
  }
  Random random(options.seed);
  std::vector<Index> places = random.permutation(n);
  std::vector<Split> splits(to_size(count));
  for (Index k = 0; k < count; ++k) {
    if (thirds && k > 0) places = random.permutation(n);
    for (Index row = 0; row < n; ++row) {
      const bool held = thirds ? at(places, row) >= n / 3 : at(places, row) % count == k;
      (held ? at(splits, k).held_out : at(splits, k).training).push_back(row);
    }
  }
  return splits;
}

/// tr(Σ⁻¹ · moments).
template <SupportedScalar Scalar>
Scalar whitened_trace(const Factorization<Scalar>& model, const Root<Scalar>& moments) {
  return residual_ratios(model, moments, Effort::ranking).sum();
}

template <CovarianceModel Model>
typename Model::Scalar whitened_trace(const Model& model,
                                      const Root<typename Model::Scalar>& moments) {
  return model.solve(moments.columns).cwiseProduct(moments.columns).sum();
}

/// A training set, and what is needed to judge a model of it on the other rows.
template <SupportedScalar Scalar>
class Fold {
 public:
  Fold(const MatrixX<Scalar>& X, const Split& split, const EstimateOptions& options, bool wide)
      : training_(X, split.training, options, wide) {
    if (options.tuning == TuningRule::spectral) {
      require_dense_memory<Scalar>(X.cols(), 10, options.memory_limit, "tune by likelihood");
      const TrainingSet<Scalar> other(X, split.held_out, {.standardize = false}, false);
      target_ = other.covariance();
      target_norm_ = symmetric_norm(target_);
      return;
    }
    held_out_.columns = training_.frame().observations(X, split.held_out) /
                        std::sqrt(static_cast<Scalar>(std::ssize(split.held_out)));
    if (wide || std::ssize(split.held_out) <= X.cols()) return;
    // Any number of rows has the same second moments as the p rows of a triangular factor.
    if (auto [factor, failed] = try_cholesky(gram(held_out_.columns)); failed < 0) {
      held_out_ = {std::move(factor), {}, true};
    }
  }

  [[nodiscard]] const TrainingSet<Scalar>& training() const { return training_; }

  /// The tuning rule's loss of a model of `training()`.
  template <class Candidate>
  [[nodiscard]] double loss(const Candidate& model) const {
    const Frame<Scalar>& frame = training_.frame();
    if (target_.size() > 0) {
      return static_cast<double>(
          symmetric_norm<Scalar>(frame.to_data(model.covariance(), false) - target_) /
          target_norm_);
    }
    const double deviance =
        static_cast<double>(model.log_determinant() + whitened_trace(model, held_out_)) +
        static_cast<double>(frame.log_determinant());
    return (deviance / static_cast<double>(training_.dimension()) +
            std::log(2 * std::numbers::pi)) /
           2;
  }

  /// The same for make(), or infinity if that model does not exist in floating point.
  template <std::invocable Make>
  [[nodiscard]] double try_loss(const Make& make) const {
    try {
      const double value = loss(make());
      if (std::isnan(value)) return infinity<double>;
      return value;
    } catch (const NumericalError&) {
      return infinity<double>;
    } catch (const NotPositiveDefinite&) {
      return infinity<double>;
    }
  }

 private:
  TrainingSet<Scalar> training_;
  Root<Scalar> held_out_;
  MatrixX<Scalar> target_;
  Scalar target_norm_ = 0;
};

template <SupportedScalar Scalar>
std::vector<Fold<Scalar>> make_folds(const MatrixX<Scalar>& X, const EstimateOptions& options,
                                     bool wide = false) {
  const std::vector<Split> splits = make_splits(X.rows(), options);
  return parallel_map(std::ssize(splits),
                      [&](Index k) { return Fold<Scalar>(X, at(splits, k), options, wide); });
}

/// The mean of `values` and its standard error; both infinite if a value is.
inline std::pair<double, double> mean_and_error(const Eigen::VectorXd& values) {
  if (!all_finite(values)) return {infinity<double>, infinity<double>};
  const auto count = static_cast<double>(values.size());
  const double mean = values.mean();
  const double squares = (values.array() - mean).square().sum();
  return {mean, count > 1 ? std::sqrt(squares / (count - 1) / count) : 0};
}

/// One point for each setting, from `losses` with a row for each fold and a column for each
/// setting.
inline std::vector<TuningPoint> tuning_points(const std::vector<Setting>& settings,
                                              const Eigen::MatrixXd& losses) {
  std::vector<TuningPoint> points;
  for (Index k = 0; k < losses.cols(); ++k) {
    const auto [mean, error] = mean_and_error(losses.col(k));
    points.push_back({at(settings, k), mean, error});
  }
  return points;
}

inline double least_loss(const std::vector<TuningPoint>& points) {
  double least = infinity<double>;
  for (const TuningPoint& point : points) least = std::min(least, point.loss);
  return least;
}

/// Losses that differ by less than this are ties, which rounding must not decide.
template <SupportedScalar Scalar>
inline constexpr double loss_slack = std::max(1e-11, 16 * static_cast<double>(epsilon<Scalar>));

/// The first point whose loss is least up to rounding. Candidates are listed simplest first.
template <SupportedScalar Scalar>
Setting best_setting(const std::vector<TuningPoint>& curve) {
  const double least = least_loss(curve);
  if (std::isinf(least)) {
    fail<NotPositiveDefinite>("no setting that was tried gave a usable fit on every fold: ",
                              "standardize, leave the ridge to be tuned, or use another estimator");
  }
  return std::find_if(
             curve.begin(), curve.end(),
             [&](const TuningPoint& point) { return point.loss <= least + loss_slack<Scalar>; })
      ->setting;
}

/// `count` values that fall from `top` to `bottom` in equal ratios.
inline std::vector<double> geometric_grid(double top, double bottom, int count) {
  std::vector<double> grid;
  grid.reserve(to_size(count));
  for (int k = 0; k < count; ++k) grid.push_back(top * std::pow(bottom / top, k / (count - 1.0)));
  return grid;
}

}  // namespace logcov::detail
