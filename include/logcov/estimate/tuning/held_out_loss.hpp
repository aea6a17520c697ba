#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <logcov/estimate/fit.hpp>
#include <numbers>
#include <vector>

namespace logcov::detail {

/// How a held-out row stands to the training rows' means and deviations, whatever the model.
struct RowSize {
  double squares = 1;  ///< The sum of its standardized cells' squares.
  bool has_outlying_cell = false;
};

/// How a model did on one fold's held-out rows.
struct FoldScore {
  /// The part of the loss that all rows share. It is infinite if there was no usable model.
  double shared = infinity<double>;
  std::vector<double> distances{};  ///< Squared Mahalanobis distances of single rows.
  std::vector<RowSize> sizes{};     ///< Of the same rows.
  Index pooled_rows = 0;            ///< Ordinary rows, of which only the sum of distances is known.
  double pooled_distances = 0;
};

/// The shared part of a Gaussian's loss for each variable.
inline double gaussian_constant(double log_determinant, Index p) {
  return (log_determinant / static_cast<double>(p) + std::log(2 * std::numbers::pi)) / 2;
}

/// The negative log-likelihood of held-out rows, for each row and variable: Gaussian in the body,
/// with the tail of Student's t on 4 degrees of freedom.
///
/// The tail starts beyond the largest distance that as many Gaussian rows would have, so clean data
/// have just the Gaussian loss. Two guards keep it from excusing a bad model. If over a tenth of
/// the rows are far without an outlying cell, the tail moves out with them. And a model pays in
/// full for making a row many times as far as its cells are, as a nearly singular one does.
class HeldOutLoss {
 public:
  /// From one model's scores on all the folds.
  HeldOutLoss(const std::vector<FoldScore>& folds, Index p) : p_(static_cast<double>(p)) {
    std::vector<double> distances;
    std::vector<double> with_outlying_cells;
    Index pooled_rows = 0;
    double pooled_distances = 0;
    for (const FoldScore& fold : folds) {
      for (std::size_t i = 0; i < fold.distances.size(); ++i)
        (fold.sizes[i].has_outlying_cell ? with_outlying_cells : distances)
            .push_back(fold.distances[i]);
      pooled_rows += fold.pooled_rows;
      pooled_distances += fold.pooled_distances;
    }
    // What most rows have is not outlying.
    if (std::ssize(with_outlying_cells) > std::ssize(distances) + pooled_rows)
      distances.insert(distances.end(), with_outlying_cells.begin(), with_outlying_cells.end());
    const Index n = std::max<Index>(std::ssize(distances) + pooled_rows, 1);
    double misfit = 1;
    if (pooled_rows > 0)
      misfit = std::max(misfit, pooled_distances / static_cast<double>(pooled_rows) / p_);
    if (const Index few = (n + 9) / 10; few < std::ssize(distances)) {
      std::nth_element(distances.begin(), distances.begin() + few, distances.end(),
                       std::greater<>());
      const double gaussian_ninth_decile = p_ + 1.28 * std::sqrt(2 * p_) + 0.4;
      misfit = std::max(misfit, at(distances, few) / gaussian_ninth_decile);
    }
    // χ² exceeds p + 2 √(p t) + 2 t with a probability below e^(−t) (Laurent and Massart 2000).
    const double t = std::log(50 * static_cast<double>(n));
    // A covariance that is estimated from few rows lengthens that tail.
    const double estimated = 1 + 10 / static_cast<double>(n);
    tail_start_ = misfit * estimated * (p_ + 2 * std::sqrt(p_ * t) + 2 * t);
  }

  /// The squared distance from which a row with an outlying cell is discounted.
  [[nodiscard]] double tail_start() const { return tail_start_; }

  /// Of a fold's i-th single row.
  [[nodiscard]] double of_row(const FoldScore& fold, std::size_t i) const {
    double distance = fold.distances[i];
    // Rows that are far only jointly recur in heavy-tailed data, so they get less benefit.
    const bool only_jointly = !fold.sizes[i].has_outlying_cell;
    const double start = only_jointly ? 3 * tail_start_ : tail_start_;
    const double most_amplification = only_jointly ? 10 : 100;
    if (distance > start) {
      const double weight = p_ + 4;
      const double excess =
          std::max(distance / fold.sizes[i].squares / most_amplification - 1, 0.0);
      distance =
          std::min(distance, start + weight * (std::log1p((distance - start) / weight) + excess));
    }
    return fold.shared + distance / (2 * p_);
  }

  /// The mean over a fold's rows.
  [[nodiscard]] double of_fold(const FoldScore& fold) const {
    const Index rows = std::ssize(fold.distances) + fold.pooled_rows;
    if (rows == 0) return fold.shared;
    double sum =
        static_cast<double>(fold.pooled_rows) * fold.shared + fold.pooled_distances / (2 * p_);
    for (std::size_t i = 0; i < fold.distances.size(); ++i) sum += of_row(fold, i);
    return sum / static_cast<double>(rows);
  }

 private:
  double p_;
  double tail_start_;
};

/// The squared length of each column, capped where it would overflow.
template <SupportedScalar Scalar>
std::vector<double> squared_lengths(const MatrixX<Scalar>& columns) {
  std::vector<double> lengths(to_size(columns.cols()));
  for (Index k = 0; k < columns.cols(); ++k)
    at(lengths, k) = std::min(static_cast<double>(columns.col(k).squaredNorm()), 1e300);
  return lengths;
}

/// Of held-out rows that are given as standardized columns.
template <SupportedScalar Scalar>
std::vector<RowSize> row_sizes(const MatrixX<Scalar>& columns) {
  constexpr Scalar outlying = 6;
  std::vector<RowSize> sizes;
  for (const double squares : squared_lengths(columns))
    sizes.push_back({squares, columns.col(std::ssize(sizes)).cwiseAbs().maxCoeff() > outlying});
  return sizes;
}

/// The mean of `values` and its standard error; both infinite if a value is.
inline std::pair<double, double> mean_and_error(const std::vector<double>& values) {
  const auto count = static_cast<double>(values.size());
  double mean = 0;
  for (const double value : values) mean += value / count;
  if (!std::isfinite(mean)) return {infinity<double>, infinity<double>};
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return {mean, count > 1 ? std::sqrt(squares / (count - 1) / count) : 0};
}

/// A setting with its loss on each fold.
inline TuningPoint tuning_point(const Setting& setting, const std::vector<double>& losses) {
  const auto [mean, error] = mean_and_error(losses);
  return {setting, mean, error};
}

}  // namespace logcov::detail
