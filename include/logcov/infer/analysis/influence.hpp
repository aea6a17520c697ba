#pragma once

#include <cmath>
#include <logcov/estimate/data/moments.hpp>
#include <logcov/estimate/notice.hpp>
#include <logcov/linalg/triangular/inverse_and_root.hpp>
#include <logcov/support/distributions.hpp>
#include <optional>
#include <vector>

namespace logcov::detail {

/// Finds a single row on which an effect rests, in the regressions of each variable on all before
/// it.
///
/// With z the residuals of those regressions, each of unit length, and h the row's leverage for
/// variable i, leaving the row out changes the total effect of j on i by z_i z_j / (1 − h), times
/// the root of the degrees of freedom, in standard errors. Gaussian rows give a notice in under one
/// sample in a hundred.
template <SupportedScalar Scalar>
class Influence {
 public:
  /// The data have rows and no gaps. `size` is their effective number.
  Influence(const Dataset<Scalar>& data, const Moments<Scalar>& moments, double size)
      : data_(data), moments_(moments), rows_(data.used_rows()), size_(size) {
    const auto p = static_cast<double>(data.cols());
    if (size < p + 4) return;
    const std::vector<double> weights =
        data.is_plain() ? std::vector<double>(rows_.size(), 1) : data.completion()->weights;
    const double total = sum_of(weights);
    MatrixX<Scalar> cells = moments.frame().observations(data.values(), rows_);
    for (Index k = 0; k < cells.cols(); ++k)
      cells.col(k) *= static_cast<Scalar>(std::sqrt(at(weights, k) / total));
    const auto [factor, failed] = try_cholesky(gram(cells));
    if (failed >= 0) return;
    const MatrixX<Scalar> residuals = product(lower_inverse(factor), cells, {.left = true});
    for (Index k = 0; k < cells.cols(); ++k) examine(k, residuals.col(k), at(weights, k) / total);
  }

  [[nodiscard]] std::optional<Notice> notice() const {
    const Case& worst = holder_.row >= 0 ? holder_ : mover_;
    if (worst.row < 0) return {};
    const Names& names = data_.names();
    const std::string cause =
        holder_.row >= 0
            ? concatenate(" alone holds ", std::round(100 * worst.value),
                          "% of the variation that ", names.of_columns(worst.columns),
                          " has of its own, so that column's effects rest on one row")
            : concatenate(" alone moves the effect between ", names.of_columns(worst.columns),
                          " by ", briefly(std::round(10 * worst.value) / 10), " standard errors");
    return Notice{NoticeKind::influential_row,
                  names.row(worst.row) + cause,
                  "check the row, and report the results without it too",
                  {worst.row},
                  worst.columns,
                  {worst.value}};
  }

 private:
  struct Case {
    Index row = -1;
    std::vector<Index> columns{};
    double value = 0;
  };

  /// Goes through the k-th row's regressions, from the `leverage` that it has for the mean.
  void examine(Index k, const VectorX<Scalar>& residuals, double leverage) {
    const auto p = static_cast<double>(residuals.size());
    const double rare_product = std::log(100 * size_ * p * (p - 1) / 2);
    Index cause = 0;
    for (Index i = 0; i < residuals.size() && leverage < 0.999; ++i) {
      const auto own = static_cast<double>(std::abs(residuals(i)));
      const double degrees = size_ - 1 - static_cast<double>(i);
      const double share = std::min(own * own / (1 - leverage), 1 - 1e-12);
      const double studentized = std::sqrt((degrees - 1) * share / (1 - share));
      if (share > std::max(0.6, holder_.value) &&
          two_sided_tail(studentized, degrees - 1) * size_ * p < 0.003)
        holder_ = {at(rows_, k), {moments_.source(i)}, share};

      const auto pull = static_cast<double>(std::abs(residuals(cause)));
      const double move = own * pull * std::sqrt(degrees) / (1 - leverage);
      if (i > 0 && move > std::max(1.0, mover_.value) &&
          std::sqrt(degrees * share * size_) * pull > rare_product)
        mover_ = {at(rows_, k), {moments_.source(cause), moments_.source(i)}, move};
      if (own > pull) cause = i;
      leverage += own * own;
    }
  }

  const Dataset<Scalar>& data_;
  const Moments<Scalar>& moments_;
  std::vector<Index> rows_;
  double size_;
  Case holder_;  ///< The row with the largest share of one column's residual variation.
  Case mover_;
};

}  // namespace logcov::detail
