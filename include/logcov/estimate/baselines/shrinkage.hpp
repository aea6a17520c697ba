#pragma once

#include <algorithm>
#include <logcov/estimate/baselines/spectral_covariance.hpp>
#include <logcov/estimate/validation.hpp>
#include <logcov/linalg/wide/rotation_log.hpp>

// Estimators that pull the sample's eigenvalues towards one value. None forms a p × p matrix when
// there are fewer rows than variables. `standardize = false` gives the published forms.

namespace logcov {
namespace detail {

/// The spectrum of a wide set's covariance or, if `correlations`, of its correlations.
template <SupportedScalar Scalar>
class SampleSpectrum {
 public:
  SampleSpectrum(const TrainingSet<Scalar>& set, bool correlations)
      : deviations_(correlations ? VectorX<Scalar>(set.variances().cwiseSqrt())
                                 : VectorX<Scalar>::Ones(set.dimension())) {
    const MatrixX<Scalar> z = deviations_.cwiseInverse().asDiagonal() * set.root().columns;
    spectrum_ = set.rows() <= set.dimension() ? leading_spectrum(z) : symmetric_eigen(gram(z));
    if (spectrum_.values.size() == 0) return;
    const Scalar noise = 64 * epsilon<Scalar> * spectrum_.values.maxCoeff();
    for (Scalar& value : spectrum_.values) value = value > noise ? value : 0;
  }

  [[nodiscard]] const VectorX<Scalar>& values() const { return spectrum_.values; }

  [[nodiscard]] SpectralCovariance<Scalar> with_values(VectorX<Scalar> values, Scalar rest) const {
    return {deviations_, spectrum_.vectors, std::move(values), rest};
  }

  /// slope · S + level · I.
  [[nodiscard]] SpectralCovariance<Scalar> linear(Scalar slope, Scalar level) const {
    return with_values(slope * values().array() + level, level);
  }

  [[nodiscard]] SpectralCovariance<Scalar> ridged(double ridge) const {
    return linear(static_cast<Scalar>(1 / (1 + ridge)), static_cast<Scalar>(ridge / (1 + ridge)));
  }

 private:
  VectorX<Scalar> deviations_;
  Spectrum<Scalar> spectrum_;
};

template <SupportedScalar Scalar>
TrainingSet<Scalar> spectral_set(const MatrixX<Scalar>& X, const EstimateOptions& options) {
  require_data(X, options);
  return {X, options, true};
}

template <SupportedScalar Scalar>
Fit<SpectralCovariance<Scalar>> shrink_by_ridge(const MatrixX<Scalar>& X,
                                                const EstimateOptions& options) {
  const TrainingSet<Scalar> set = spectral_set(X, options);
  FitRecord record{.setting = {.ridge = options.ridge.value_or(0)}};
  if (!options.ridge) {
    std::vector<Setting> settings;
    for (const double ridge : geometric_grid(100, 1e-3, 26)) settings.push_back({.ridge = ridge});
    for (const double ridge : {1e-4, 1e-5, 1e-6, 1e-8}) settings.push_back({.ridge = ridge});
    const std::vector<Fold<Scalar>> folds = make_folds(X, options, true);
    Eigen::MatrixXd losses(std::ssize(folds), std::ssize(settings));
    parallel_for(losses.rows(), [&](Index k) {
      const SampleSpectrum<Scalar> spectrum(at(folds, k).training(), true);
      for (Index j = 0; j < losses.cols(); ++j) {
        losses(k, j) =
            at(folds, k).try_loss([&] { return spectrum.ridged(at(settings, j).ridge); });
      }
    });
    record.tuning_curve = tuning_points(settings, losses);
    record.setting = best_setting<Scalar>(record.tuning_curve);
  }
  return make_fit(SampleSpectrum<Scalar>(set, true).ridged(record.setting.ridge), set, record,
                  options);
}

/// (1 − ρ) S + ρ μ I, where S has divisor n and mean variance μ. The fit's ridge is ρ / (1 − ρ).
template <SupportedScalar Scalar>
Fit<SpectralCovariance<Scalar>> shrink_linearly(const MatrixX<Scalar>& X,
                                                const EstimateOptions& options, bool oracle) {
  const TrainingSet<Scalar> set = spectral_set(X, options);
  const SampleSpectrum<Scalar> spectrum(set, false);
  const auto n = static_cast<Scalar>(set.rows());
  const auto p = static_cast<Scalar>(set.dimension());
  // Everything is relative to μ, so that fourth powers cannot overflow.
  const Scalar mean = set.variances().mean();
  const Scalar squares = (spectrum.values() / mean).squaredNorm();
  const Scalar fourth = (set.root().columns.colwise().squaredNorm() / mean).squaredNorm();
  Scalar noise = oracle ? (squares + p * p) / (n + 1) : fourth - squares / n;
  if (noise <= 64 * epsilon<Scalar> * fourth) noise = 0;  // as with two rows
  const Scalar weight = squares > p ? std::clamp<Scalar>(noise / (squares - p), 0, 1) : 1;
  const Scalar divisor = (n - 1) / n;
  const double ridge = weight < 1 ? static_cast<double>(weight / (1 - weight)) : infinity<double>;
  return make_fit(spectrum.linear(divisor * (1 - weight), divisor * weight * mean), set,
                  {.setting = {.ridge = ridge}}, options);
}

}  // namespace detail

/// S, with divisor n − 1. It is singular unless there are more rows than variables.
template <MatrixExpression Data>
Fit<SpectralCovariance<typename Data::Scalar>> sample_covariance(const Data& X,
                                                                 EstimateOptions options = {}) {
  options.ridge = 0;
  return detail::shrink_by_ridge<typename Data::Scalar>(X, options);
}

/// (S + δ diag S) / (1 + δ), with δ tuned unless given: the pilot of `estimate`, unthresholded.
template <MatrixExpression Data>
Fit<SpectralCovariance<typename Data::Scalar>> ridge_covariance(
    const Data& X, const EstimateOptions& options = {}) {
  return detail::shrink_by_ridge<typename Data::Scalar>(X, options);
}

/// Linear shrinkage to a multiple of I by the weight ρ of Ledoit and Wolf (2004), with divisor n.
/// The fit's `ridge()` is ρ / (1 − ρ).
template <MatrixExpression Data>
Fit<SpectralCovariance<typename Data::Scalar>> ledoit_wolf(const Data& X,
                                                           const EstimateOptions& options = {}) {
  return detail::shrink_linearly<typename Data::Scalar>(X, options, false);
}

/// The same with the oracle approximating weight of Chen, Wiesel, Eldar and Hero (2010). As in
/// scikit-learn, their terms in 2/p are left out.
template <MatrixExpression Data>
Fit<SpectralCovariance<typename Data::Scalar>> oas(const Data& X,
                                                   const EstimateOptions& options = {}) {
  return detail::shrink_linearly<typename Data::Scalar>(X, options, true);
}

}  // namespace logcov
