#pragma once

#include <logcov/estimate/baselines/matrix_covariance.hpp>
#include <logcov/estimate/estimate.hpp>

namespace logcov {
namespace detail {

/// The entries of a pilot, or of its inverse, to be thresholded as they stand.
template <SupportedScalar Scalar>
class EntryPath {
 public:
  using Candidate = MatrixCovariance<Scalar>;

  EntryPath(const TrainingSet<Scalar>& set, double ridge, const EstimateOptions& options,
            bool inverse)
      : inverse_(inverse), entries_(make_entries(set, ridge, options)) {}

  [[nodiscard]] Scalar floor() const { return floor_; }
  [[nodiscard]] bool has_blocks() const { return false; }
  [[nodiscard]] std::vector<Scalar> magnitudes() const { return entries_.edge_magnitudes(); }
  [[nodiscard]] Scalar threshold_for(Index edges) const {
    return std::max(floor_, budget_threshold(magnitudes(), edges));
  }

  [[nodiscard]] Candidate at(const Setting& setting, Effort /*effort*/) const {
    return Access::make<Candidate>(thresholded(entries_, static_cast<Scalar>(setting.threshold),
                                               setting.rule, ThresholdDiagonal::no),
                                   inverse_);
  }

 private:
  Coordinates<Scalar> make_entries(const TrainingSet<Scalar>& set, double ridge,
                                   const EstimateOptions& options) {
    const Index p = set.dimension();
    if (!set.is_wide()) {
      return Coordinates<Scalar>::project(
          Basis::symmetric(p), inverse_
                                   ? column_gram(lower_inverse(set.pilot_root(ridge).columns), true)
                                   : set.pilot(ridge));
    }
    const MatrixX<Scalar>& z = set.root().columns;
    const MatrixX<Scalar> core =
        MatrixX<Scalar>::Identity(z.cols(), z.cols()) / static_cast<Scalar>(1 + ridge);
    Selection<Scalar> kept =
        select_low_rank<Scalar>(z, {{VectorX<Scalar>::Ones(p), core}}, wide_keep(p, options));
    kept.diagonal = set.variances();
    floor_ = kept.floor;
    return with_diagonal_entries(Basis::symmetric(p), kept);
  }

  bool inverse_;
  Scalar floor_ = 0;
  Coordinates<Scalar> entries_;
};

template <SupportedScalar Scalar>
struct Thresholding<MatrixCovariance<Scalar>> {
  using Path = EntryPath<Scalar>;

  static bool is_wide(Index n, Index p, const EstimateOptions& options) {
    return takes_wide_route<Scalar>(nullptr, n, p, options);
  }

  static Path path(const TrainingSet<Scalar>& set, double ridge, const EstimateOptions& options) {
    return {set, ridge, options, false};
  }

  static MatrixCovariance<Scalar> model(const MatrixCovariance<Scalar>& candidate) {
    return candidate;
  }
};

template <SupportedScalar Scalar>
Fit<MatrixCovariance<Scalar>> threshold_inverse(const MatrixX<Scalar>& X,
                                                const EstimateOptions& options) {
  require_data(X, options);
  const bool wide = takes_wide_route<Scalar>("the inverse of the pilot is formed whole", X.rows(),
                                             X.cols(), options);
  return fit_thresholded<MatrixCovariance<Scalar>, EntryPath<Scalar>, Scalar>(
      X, options, wide,
      [](const TrainingSet<Scalar>& set, double ridge, const EstimateOptions& settled) {
        return EntryPath<Scalar>(set, ridge, settled, true);
      },
      Thresholding<MatrixCovariance<Scalar>>::model);
}

}  // namespace detail

/// The pilot with its small entries off the diagonal set to 0 (Bickel and Levina 2008), tuned as
/// `estimate` is. The result can be indefinite: see `is_positive_definite()`.
template <MatrixExpression Data>
Fit<MatrixCovariance<typename Data::Scalar>> thresholded_covariance(
    const Data& X, const EstimateOptions& options = {}) {
  return detail::estimate_thresholded<MatrixCovariance<typename Data::Scalar>>(X, options);
}

/// The same for the inverse of the pilot.
template <MatrixExpression Data>
Fit<MatrixCovariance<typename Data::Scalar>> thresholded_precision(
    const Data& X, const EstimateOptions& options = {}) {
  return detail::threshold_inverse<typename Data::Scalar>(X, options);
}

}  // namespace logcov
