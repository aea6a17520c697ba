#pragma once

#include <cmath>
#include <logcov/estimate/data/moments.hpp>
#include <logcov/infer/errors/regressions.hpp>
#include <logcov/linalg/spectral/positive_spectrum.hpp>
#include <optional>
#include <vector>

namespace logcov::detail {

/// The ways in which complete rows can be unlike any Gaussian or Student's t, so that the formulas
/// for standard errors fail. Each check raises a false alarm in about one sample in a hundred, or
/// fewer.
template <SupportedScalar Scalar>
class ResidualShape {
 public:
  /// The effect between two of the model's variables, and by how many standard errors it moves.
  struct Move {
    Index from;
    Index to;
    double errors;
  };

  ResidualShape(const Dataset<Scalar>& data, const Moments<Scalar>& moments,
                const Regressions<Scalar>& fit, double for_tails)
      : residuals_(
            product(whitener(fit), moments.frame().observations(data.values(), data.used_rows()))),
        p_(static_cast<double>(residuals_.rows())),
        n_(static_cast<double>(residuals_.cols())),
        for_tails_(static_cast<Scalar>(for_tails)) {
    if (data.is_plain()) return;
    if (data.model().has_heavy_tails()) {
      const std::vector<double> given = data.model().weights_of(data.used_rows());
      VectorX<Scalar> mean = VectorX<Scalar>::Zero(residuals_.rows());
      const double total = sum_of(given);
      for (Index i = 0; i < residuals_.cols(); ++i)
        mean += static_cast<Scalar>(at(given, i) / total) * residuals_.col(i);
      without_tails_ = weighted(residuals_.colwise() - mean, given);

      size_ = effective_count(given);
    }
    residuals_ = weighted(std::move(residuals_), data.completion()->weights);
  }

  /// The effect that the tails' weights move furthest, if that is beyond chance and over a standard
  /// error. It shows as a correlation that the residuals have without those weights. This is
  /// Hausman's test, with the variance taken from the rows' own contributions.
  [[nodiscard]] std::optional<Move> moved_effect() const {
    if (without_tails_.size() == 0) return {};
    const MatrixX<Scalar> plain = without_tails_.rowwise().normalized();
    const MatrixX<Scalar> robust = residuals_.rowwise().normalized();
    const MatrixX<Scalar> moves = gram(plain) - gram(robust);
    const MatrixX<Scalar> variances = gram<Scalar>(plain.cwiseAbs2()) +
                                      for_tails_ * for_tails_ * gram<Scalar>(robust.cwiseAbs2()) -
                                      2 * for_tails_ * gram<Scalar>(plain.cwiseProduct(robust));
    const double limit = rare();
    Move furthest{0, 0, 1};
    for (Index j = 0; j < moves.cols(); ++j) {
      for (Index i = j + 1; i < moves.rows(); ++i) {
        const auto move = static_cast<double>(std::abs(moves(i, j)));
        if (move * move > limit * limit * static_cast<double>(variances(i, j)) &&
            move * std::sqrt(size_) > furthest.errors)
          furthest = {j, i, move * std::sqrt(size_)};
      }
    }
    return furthest.to > 0 ? std::optional(furthest) : std::nullopt;
  }

  [[nodiscard]] bool is_irregular() const {
    return has_separate_tails() || has_spiky_columns() || has_uneven_variances();
  }

 private:
  static MatrixX<Scalar> weighted(MatrixX<Scalar> columns, const std::vector<double>& weights) {
    for (Index i = 0; i < columns.cols(); ++i)
      columns.col(i) *= static_cast<Scalar>(std::sqrt(at(weights, i)));
    return columns;
  }

  /// What the largest of a normal statistic for each pair seldom exceeds.
  [[nodiscard]] double rare() const { return std::sqrt(2 * std::log(100 * p_ * (p_ - 1) / 2)); }

  static MatrixX<Scalar> whitener(const Regressions<Scalar>& fit) {
    if (fit.recursion().blocks.size() > 1) return lower_inverse(fit.factor());
    const Spectrum<Scalar> spectrum = positive_spectrum(fit.covariance(), "the sample covariance");
    return spectrum.with_values(spectrum.values.cwiseSqrt().cwiseInverse());
  }

  /// Whether the rows' directions are clearly not uniform. Independent errors with heavy tails of
  /// their own point along the axes.
  [[nodiscard]] bool has_separate_tails() const {
    double fourth = 0;
    double count = 0;
    for (Index i = 0; i < residuals_.cols(); ++i) {
      const Scalar length = residuals_.col(i).squaredNorm();
      if (!(length > 0)) continue;
      fourth += static_cast<double>((residuals_.col(i).cwiseAbs2() / length).squaredNorm());
      ++count;
    }
    const double excess = fourth / count * (p_ + 2) / 3 - 1;
    // The standard error of that ratio is below √(8 / 3 n p).
    return excess > std::max(0.1, 3 * std::sqrt(8 / (3 * count * p_)));
  }

  /// Whether two columns have a kurtosis over 8, as those of rare events do. One row that they
  /// share by chance can then pass for an effect.
  [[nodiscard]] bool has_spiky_columns() const {
    int count = 0;
    for (Index j = 0; j < residuals_.rows(); ++j) {
      const VectorX<Scalar> squares = residuals_.row(j).transpose().cwiseAbs2();
      count += n_ * static_cast<double>((squares / squares.sum()).squaredNorm()) > 8 ? 1 : 0;
    }
    return count >= 2;
  }

  /// Whether some residual is clearly larger where another is, as in a small group with a wide
  /// spread.
  [[nodiscard]] bool has_uneven_variances() const {
    MatrixX<Scalar> sizes = residuals_.cwiseAbs();
    for (Index j = 0; j < sizes.rows(); ++j) {
      const Scalar length = sizes.row(j).norm();
      sizes.row(j).array() -= sizes.row(j).mean();
      const Scalar spread = sizes.row(j).norm();
      // A balanced binary column has sizes that differ by rounding alone.
      sizes.row(j) *= spread > rounding_tolerance<Scalar>() * length ? 1 / spread : 0;
    }
    MatrixX<Scalar> correlations = gram(sizes);
    correlations.diagonal().setZero();

    return static_cast<double>(correlations.maxCoeff()) >
           std::max(0.1, std::tanh(rare() / std::sqrt(n_ - 3)));
  }

  MatrixX<Scalar>
      residuals_;  ///< A column for each row, whitened, and times the root of its weight.
  double p_;
  double n_;
  Scalar for_tails_;               ///< What the tails multiply a variance by.
                                   // Only with heavy tails.
  MatrixX<Scalar> without_tails_;  ///< The residuals with the user's weights alone.

  double size_ = 0;
};

}  // namespace logcov::detail
