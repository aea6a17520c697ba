#pragma once

#include <logcov/estimate/classes.hpp>
#include <logcov/estimate/threshold_path.hpp>
#include <mutex>
#include <vector>

namespace logcov {

struct DiscriminantOptions {
  /// One positive weight for each class. If empty, the classes' shares of the rows.
  std::vector<double> priors{};

  /// A threshold is tuned over this many random splits, each class split alike.
  Index splits = 10;
  double validation_fraction = 0.2;

  /// About how many thresholds are tried.
  int thresholds = 18;

  std::uint64_t seed = 0;

  /// Called with the fraction done, by one thread at a time.
  std::function<void(double)> progress{};
};

/// A linear discriminant: Gaussian classes with their own means and one covariance.
template <CovarianceModel Model>
class Discriminant {
 public:
  using Scalar = typename Model::Scalar;

  /// The pooled within-class covariance, with the threshold that was used. Its mean is 0.
  [[nodiscard]] const Fit<Model>& fit() const { return fit_; }

  /// One row for each class.
  [[nodiscard]] const MatrixX<Scalar>& means() const { return means_; }
  [[nodiscard]] const VectorX<Scalar>& priors() const { return priors_; }

  /// The validation error rate at each threshold that was tried.
  [[nodiscard]] const std::vector<TuningPoint>& tuning_curve() const { return curve_; }

  /// The probability of each class (columns) for each row of X.
  template <MatrixOf<Scalar> Data>
  [[nodiscard]] MatrixX<Scalar> posterior(const Data& X) const {
    MatrixX<Scalar> odds = scores(X);
    for (Index i = 0; i < odds.rows(); ++i) {
      const Scalar top = odds.row(i).maxCoeff();
      for (Scalar& score : odds.row(i)) score = std::exp(score - top);
      odds.row(i) /= odds.row(i).sum();
    }
    return odds;
  }

  /// The most probable class of each row; of equals, the first.
  template <MatrixOf<Scalar> Data>
  [[nodiscard]] std::vector<Index> predict(const Data& X) const {
    const MatrixX<Scalar> all = scores(X);
    std::vector<Index> classes(detail::to_size(all.rows()));
    for (Index i = 0; i < all.rows(); ++i) all.row(i).maxCoeff(&detail::at(classes, i));
    return classes;
  }

 private:
  friend struct detail::Access;

  /// It needs only Σ⁻¹ times the differences of the means, so Σ may be indefinite.
  Discriminant(Fit<Model> fit, const detail::Pooled<Scalar>& pooled,
               const std::vector<double>& priors, std::vector<TuningPoint> curve = {})
      : fit_(std::move(fit)),
        means_(pooled.means),
        priors_(pooled.shares),
        curve_(std::move(curve)) {
    for (Index k = 0; k < std::ssize(priors); ++k)
      priors_(k) = static_cast<Scalar>(detail::at(priors, k));
    priors_ /= priors_.sum();
    const Index others = means_.rows() - 1;
    const MatrixX<Scalar> gaps =
        detail::transposed<Scalar>(means_.bottomRows(others).rowwise() - means_.row(0));
    directions_ = MatrixX<Scalar>::Zero(means_.cols(), means_.rows());
    directions_.rightCols(others) = fit_.solve(gaps);
    offsets_ = detail::logarithms(priors_);
    for (Index k = 1; k <= others; ++k) offsets_(k) -= directions_.col(k).dot(gaps.col(k - 1)) / 2;
  }

  [[nodiscard]] MatrixX<Scalar> scores(const MatrixX<Scalar>& X) const {
    detail::require_finite(X, "X");
    if (X.cols() != means_.cols())
      detail::fail("X has ", X.cols(), " columns: pass rows of ", means_.cols(), " variables");
    return detail::representable<MatrixX<Scalar>>(
        detail::product<Scalar>(X.rowwise() - means_.row(0), directions_).rowwise() +
            offsets_.transpose(),
        "a class score");
  }

  Fit<Model> fit_;
  MatrixX<Scalar> means_;
  VectorX<Scalar> priors_;
  std::vector<TuningPoint> curve_;
  MatrixX<Scalar> directions_;
  VectorX<Scalar> offsets_;
};

namespace detail {

// Declared only, to name the discriminant of what an estimator returns.
template <class Model>
Discriminant<Model> discriminant_of(const Fit<Model>& fit);
template <class Model>
Discriminant<Model> discriminant_of(const ThresholdPath<Model>& path);

inline void require_valid(const DiscriminantOptions& options, Index classes) {
  const bool positive = std::all_of(options.priors.begin(), options.priors.end(),
                                    [](double prior) { return prior > 0 && std::isfinite(prior); });
  if (!positive || (!options.priors.empty() && std::ssize(options.priors) != classes)) {
    fail("priors must hold one positive number for each of the ", classes, " classes, or be empty");
  }
  if (options.splits < 1) fail("splits is ", options.splits, ": use at least 1");
  if (!(options.validation_fraction > 0 && options.validation_fraction < 1)) {
    fail("validation_fraction is ", options.validation_fraction, ": pass a number between 0 and 1");
  }
}

/// The share of each split's held-out rows that each threshold gets wrong.
template <class Result, SupportedScalar Scalar, class Estimator>
std::vector<TuningPoint> validation_errors(const MatrixX<Scalar>& X,
                                           const std::vector<Index>& labels, Index classes,
                                           const Estimator& estimator,
                                           const std::vector<Setting>& settings,
                                           const DiscriminantOptions& options) {
  Eigen::MatrixXd errors = Eigen::MatrixXd::Zero(options.splits, std::ssize(settings));
  std::mutex mutex;
  double done = 0;
  parallel_for(options.splits, [&](Index k) {
    const Split split = stratified_split(labels, classes, options.validation_fraction,
                                         Random(options.seed, to_size(k)));
    const Pooled<Scalar> pooled = pool(X, labels, split.training, classes);
    const MatrixX<Scalar> held_out = gather(X, split.held_out, index_range(X.cols()));
    const auto path = estimator(pooled.residuals);
    for (Index j = 0; j < errors.cols(); ++j) {
      try {
        const double tau = std::max(at(settings, j).threshold, path.least_threshold());
        const std::vector<Index> guesses =
            Access::make<Result>(path.at(tau), pooled, options.priors).predict(held_out);
        for (std::size_t i = 0; i < guesses.size(); ++i)
          errors(k, j) += guesses[i] == at(labels, split.held_out[i]) ? 0 : 1;
        errors(k, j) /= static_cast<double>(guesses.size());
      } catch (const NotPositiveDefinite&) {
        errors(k, j) = infinity<double>;  // singular at this threshold
      }
    }
    const std::scoped_lock lock(mutex);
    if (options.progress) options.progress(++done / static_cast<double>(options.splits + 1));
  });
  return tuning_points(settings, errors);
}

}  // namespace detail

/// Linear discriminant analysis over any estimator. `labels` numbers the rows' classes from 0.
///
/// `estimator` gets the rows less their class means. If it returns a `Fit`, that is used. If it
/// returns a `ThresholdPath`, the threshold with the least validation error is chosen, and of
/// equals the largest. In each split, the means, scales and path come from the training rows alone.
///
///     linear_discriminant(X, labels, [](const Eigen::MatrixXd& R) { return ledoit_wolf(R); });
template <MatrixExpression Data, std::invocable<MatrixX<typename Data::Scalar>> Estimator,
          class Result = decltype(detail::discriminant_of(
              std::declval<const Estimator&>()(MatrixX<typename Data::Scalar>())))>
Result linear_discriminant(const Data& X, const std::vector<Index>& labels,
                           const Estimator& estimator, const DiscriminantOptions& options = {}) {
  using Scalar = typename Data::Scalar;
  const MatrixX<Scalar>& data = X;
  detail::require_finite(data, "X");
  const Index classes = detail::count_classes(labels, data.rows());
  detail::require_valid(options, classes);
  const detail::Pooled<Scalar> pooled =
      detail::pool(data, labels, detail::index_range(data.rows()), classes);
  const auto estimated = estimator(pooled.residuals);
  if constexpr (requires { estimated.thresholds(); }) {
    std::vector<Setting> settings;
    for (const double tau : estimated.thresholds(options.thresholds))
      settings.push_back({.threshold = tau});
    const auto curve =
        detail::validation_errors<Result>(data, labels, classes, estimator, settings, options);
    return detail::Access::make<Result>(estimated.at(detail::best_setting<double>(curve).threshold),
                                        pooled, options.priors, curve);
  } else {
    return detail::Access::make<Result>(estimated, pooled, options.priors);
  }
}

/// The same with `ThresholdPath<Model>`. Its ridge is the paper's, √(log p / n), unless the splits
/// have over twice as many rows as variables; then it is 0.0001, for the sake of collinear columns.
template <Parametrization Model, MatrixOf<typename Model::Scalar> Data>
Discriminant<Model> linear_discriminant(const Data& X, const std::vector<Index>& labels,
                                        const DiscriminantOptions& options = {}) {
  const bool few = static_cast<double>(X.rows()) * (1 - options.validation_fraction) <=
                   2 * static_cast<double>(X.cols());
  const EstimateOptions fixed{.ridge = few ? detail::paper_ridge(X.rows(), X.cols()) : 1e-4};
  return linear_discriminant(
      X, labels,
      [&fixed](const MatrixX<typename Model::Scalar>& residuals) {
        return ThresholdPath<Model>(residuals, fixed);
      },
      options);
}

}  // namespace logcov
