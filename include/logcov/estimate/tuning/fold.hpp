#pragma once

#include <logcov/estimate/tuning/leading_variance.hpp>
#include <logcov/estimate/tuning/splits.hpp>
#include <logcov/linalg/spectral/spectral_norm.hpp>
#include <logcov/linalg/triangular/inverse_and_root.hpp>
#include <vector>

namespace logcov::detail {

/// The moments of some training rows, and what is needed to judge a model of them on the others.
template <SupportedScalar Scalar>
class Fold {
 public:
  Fold(const Dataset<Scalar>& data, const Split& split, const EstimateOptions& options, bool wide)
      : training_(data, options, wide, split.training) {
    if (options.tuning == TuningRule::spectral) {
      require_dense_memory<Scalar>(data.cols(), 10, options.memory_limit, "tune by likelihood");
      target_ = Moments<Scalar>(data, {.standardize = false}, false, split.held_out).covariance();
      target_norm_ = symmetric_norm(target_);
      return;
    }
    single_rows_ = split.held_out;
    held_out_ = training_.frame().observations(data.values(), single_rows_);
    leading_squares_ =
        squared_lengths(transposed_product<Scalar>(leading_component(training_), held_out_));
    if (!wide && held_out_.cols() > 2 * held_out_.rows()) pool_ordinary_rows();
    sizes_ = row_sizes<Scalar>(training_.variances().cwiseSqrt().cwiseInverse().asDiagonal() *
                               held_out_.leftCols(std::ssize(single_rows_)));
  }

  [[nodiscard]] const Moments<Scalar>& training() const { return training_; }

  /// The data's rows whose distances a score lists.
  [[nodiscard]] const std::vector<Index>& single_rows() const { return single_rows_; }

  /// The square of each held-out row's score on the training rows' first principal component.
  [[nodiscard]] const std::vector<double>& leading_squares() const { return leading_squares_; }

  /// Of a model of `training()`.
  [[nodiscard]] FoldScore score(const AnyModel<Scalar>& model) const {
    const Frame<Scalar>& frame = training_.frame();
    if (target_.size() > 0) {
      const Scalar distance =
          symmetric_norm<Scalar>(frame.to_data(model.covariance(), false) - target_);
      return {.shared = static_cast<double>(distance / target_norm_)};
    }
    const double log_determinant =
        static_cast<double>(model.log_determinant()) + static_cast<double>(frame.log_determinant());
    FoldScore score{gaussian_constant(log_determinant, training_.dimension()),
                    squared_lengths(Access::apply(model, Operation::whiten, held_out_)), sizes_,
                    pooled_rows_};
    for (; score.distances.size() > single_rows_.size(); score.distances.pop_back())
      score.pooled_distances += score.distances.back();
    return score;
  }

 private:
  using Matrix = MatrixX<Scalar>;

  /// Any number of rows has the same sum of distances as the p columns of a triangular factor. Rows
  /// that are ordinary under the training rows' own covariance will never be discounted, so they
  /// are replaced by theirs.
  void pool_ordinary_rows() {
    const Index p = held_out_.rows();
    const Cholesky<Scalar> reference =
        try_cholesky(training_.pilot(std::sqrt(static_cast<double>(epsilon<Scalar>))));
    if (reference.failed >= 0) return;
    const std::vector<double> distances =
        squared_lengths(product(lower_inverse(reference.factor), held_out_, {.left = true}));
    const double limit = static_cast<double>(p) + 4 * std::sqrt(static_cast<double>(p)) + 8;
    std::vector<Index> ordinary;
    std::vector<Index> unusual;
    for (Index k = 0; k < held_out_.cols(); ++k)
      (at(distances, k) <= limit ? ordinary : unusual).push_back(k);
    if (std::ssize(ordinary) <= p) return;
    const Cholesky<Scalar> pooled = try_cholesky(gram(gather(held_out_, index_range(p), ordinary)));
    if (pooled.failed >= 0) return;

    Matrix columns(p, std::ssize(unusual) + p);
    columns.leftCols(std::ssize(unusual)) = gather(held_out_, index_range(p), unusual);
    columns.rightCols(p) = pooled.factor;
    held_out_ = std::move(columns);
    for (Index& row : unusual) row = at(single_rows_, row);
    single_rows_ = std::move(unusual);
    pooled_rows_ = std::ssize(ordinary);
  }

  Moments<Scalar> training_;
  /// For the likelihood: a column for each single row, then the factor of the pooled ones.
  Matrix held_out_;
  std::vector<Index> single_rows_;
  std::vector<RowSize> sizes_;  ///< Of the single rows.
  Index pooled_rows_ = 0;
  std::vector<double> leading_squares_;
  /// For the spectral rule: the held-out rows' covariance.
  Matrix target_;
  Scalar target_norm_ = 0;
};

}  // namespace logcov::detail
