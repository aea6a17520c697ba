#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <logcov/estimate/fit.hpp>
#include <logcov/support/weights.hpp>
#include <numbers>
#include <vector>

namespace logcov::detail {

/// How a held-out row stands to the training rows' means and deviations, whatever the model.
struct RowSize {
  double squares = 1;  ///< The sum of its standardized cells' squares.
  bool has_outlying_cell = false;
  double weight = 1;
  double gaps = 0;
};

/// How a model did on one fold's held-out rows.
struct FoldScore {
  /// The part of the loss that all rows share. It is infinite if there was no usable model.
  double shared = infinity<double>;
  std::vector<double> distances{};  ///< Squared Mahalanobis distances of single rows.
  std::vector<RowSize> sizes{};     ///< Of the same rows.
  Index pooled_rows = 0;            ///< Ordinary rows, of which only the sum of distances is known.
  double pooled_distances = 0;
  /// If there are gaps: what they add to each single row's log-determinant.
  std::vector<double> offsets{};
  double degrees = infinity<double>;  ///< Of the model's tails.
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
///
/// A model with heavy tails has just its own likelihood. With gaps it is that of the observed
/// cells, for each of those.
class HeldOutLoss {
 public:
  /// From one model's scores on all the folds.
  HeldOutLoss(const std::vector<FoldScore>& folds, Index p) : p_(static_cast<double>(p)) {
    std::vector<double> distances;
    std::vector<double> with_outlying_cells;
    Index pooled_rows = 0;
    double pooled_distances = 0;
    double cells = 0;
    double gaps = 0;
    for (const FoldScore& fold : folds) {
      for (std::size_t i = 0; i < fold.distances.size(); ++i) {
        const RowSize& size = fold.sizes[i];
        (size.has_outlying_cell ? with_outlying_cells : distances)
            .push_back(fold.distances[i] + size.gaps);
        cells += size.weight * p_;
        gaps += size.weight * size.gaps;
      }
      pooled_rows += fold.pooled_rows;
      pooled_distances += fold.pooled_distances;
    }
    if (gaps > 0) observed_share_ = 1 - gaps / cells;
    // What most rows have is not outlying.
    if (size_of(with_outlying_cells) > size_of(distances) + pooled_rows)
      distances.insert(distances.end(), with_outlying_cells.begin(), with_outlying_cells.end());
    const Index n = std::max<Index>(size_of(distances) + pooled_rows, 1);
    double misfit = 1;
    if (pooled_rows > 0)
      misfit = std::max(misfit, pooled_distances / static_cast<double>(pooled_rows) / p_);
    if (const Index few = (n + 9) / 10; few < size_of(distances)) {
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
    const RowSize& size = fold.sizes[i];
    const double log_two_pi = std::log(2 * std::numbers::pi);
    // A gap counts as an ordinary cell where the tail begins, and for nothing else.
    const double own =
        std::isinf(fold.degrees)
            ? discounted(fold.distances[i] + size.gaps, size) - size.gaps * (1 + log_two_pi)
            : -2 * student_log_density(fold.distances[i], p_ - size.gaps, fold.degrees) -
                  p_ * log_two_pi;
    const double offset = fold.offsets.empty() ? 0 : fold.offsets[i];
    return (fold.shared + (own + offset) / (2 * p_)) / observed_share_;
  }

  /// The mean over each fold's rows. With unequal weights, each is moved so that the plain mean of
  /// the folds is the weighted one.
  [[nodiscard]] std::vector<double> of_folds(const std::vector<FoldScore>& folds) const {
    std::vector<double> losses;
    std::vector<double> weights;
    bool weighted = false;
    for (const FoldScore& fold : folds) {
      auto weight = static_cast<double>(fold.pooled_rows);
      double sum = weight > 0 ? weight * fold.shared + fold.pooled_distances / (2 * p_) : 0;
      for (std::size_t i = 0; i < fold.distances.size(); ++i) {
        sum += fold.sizes[i].weight * of_row(fold, i);
        weight += fold.sizes[i].weight;
        weighted = weighted || fold.sizes[i].weight != 1;
      }
      losses.push_back(weight > 0 ? sum / weight : fold.shared);
      weights.push_back(weight);
    }
    return weighted ? as_equally_weighted(losses, weights) : losses;
  }

 private:
  [[nodiscard]] double discounted(double distance, const RowSize& size) const {
    // Rows that are far only jointly recur in heavy-tailed data, so they get less benefit.
    const bool only_jointly = !size.has_outlying_cell;
    const double start = only_jointly ? 3 * tail_start_ : tail_start_;
    const double most_amplification = only_jointly ? 10 : 100;
    if (!(distance > start)) return distance;
    const double weight = p_ + 4;
    const double excess =
        std::max(distance / (size.squares + size.gaps) / most_amplification - 1, 0.0);
    return std::min(distance, start + weight * (std::log1p((distance - start) / weight) + excess));
  }

  double p_;
  double tail_start_;
  double observed_share_ = 1;
};

/// The squared length of each column, capped where it would overflow.
template <SupportedScalar Scalar>
std::vector<double> squared_lengths(const MatrixX<Scalar>& columns) {
  std::vector<double> lengths(to_size(columns.cols()));
  for (Index k = 0; k < columns.cols(); ++k)
    at(lengths, k) = std::min(static_cast<double>(columns.col(k).squaredNorm()), 1e300);
  return lengths;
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
