#pragma once

#include <cmath>
#include <logcov/estimate/options.hpp>
#include <logcov/linalg/wide/low_rank.hpp>
#include <logcov/support/indices.hpp>
#include <logcov/support/random.hpp>
#include <vector>

namespace logcov::detail {

/// Model variable k is (column order[k] − its mean) / its scale.
template <SupportedScalar Scalar>
struct Frame {
  VectorX<Scalar> mean;
  VectorX<Scalar> scales;
  std::vector<Index> order;

  /// Rows of data, as columns in the model's variables.
  [[nodiscard]] MatrixX<Scalar> observations(const MatrixX<Scalar>& X,
                                             const std::vector<Index>& rows) const {
    MatrixX<Scalar> part = gather(X, rows, order);
    for (Index k = 0; k < part.cols(); ++k) {
      part.col(k) = (part.col(k).array() - mean(at(order, k))) / scales(at(order, k));
    }
    return transposed(part);
  }

  /// A covariance (or, with `inverse`, a precision) of the model's variables, in the data's.
  [[nodiscard]] MatrixX<Scalar> to_data(const MatrixX<Scalar>& matrix, bool inverse) const {
    const std::vector<Index> places = inverse_permutation(order);
    MatrixX<Scalar> result = gather(matrix, places, places);
    const VectorX<Scalar> factors = inverse ? VectorX<Scalar>(scales.cwiseInverse()) : scales;
    for (Index j = 0; j < result.cols(); ++j) result.col(j).array() *= factors.array() * factors(j);
    return result;
  }

  /// What the scales add to a log-determinant.
  [[nodiscard]] Scalar log_determinant() const { return 2 * logarithms(scales).sum(); }
};

template <SupportedScalar Scalar>
struct ColumnSummary {
  Scalar mean;
  Scalar deviation;  ///< With divisor n − 1, and 0 for a column that is constant up to rounding.
};

/// Without overflow or underflow, in any units.
template <SupportedScalar Scalar>
ColumnSummary<Scalar> summarize(VectorX<Scalar> column) {
  const Scalar largest = column.cwiseAbs().maxCoeff();
  if (largest < std::numeric_limits<Scalar>::min()) return {0, 0};
  const Scalar unit = std::ldexp(Scalar{1}, std::ilogb(largest));
  column /= unit;
  const Scalar rough = column(0);
  column.array() -= rough;
  const Scalar shift = column.mean();
  if (column.cwiseAbs().maxCoeff() <= 4 * epsilon<Scalar>) return {rough * unit, 0};
  const Scalar squares = (column.array() - shift).square().sum();
  return {(rough + shift) * unit,
          std::sqrt(squares / static_cast<Scalar>(column.size() - 1)) * unit};
}

/// Noise with mean 0 and this standard deviation, to stand in for a column that is constant in some
/// rows alone, where those rows must go to an estimator as plain data.
template <SupportedScalar Scalar>
VectorX<Scalar> stand_in_noise(Index rows, Index column, Scalar deviation) {
  const VectorX<Scalar> draws = Random(to_size(column), 4).normal_matrix<Scalar>(rows, 1);
  const ColumnSummary<Scalar> summary = summarize(draws);
  return (draws.array() - summary.mean) * (deviation / summary.deviation);
}

/// Refuses data that no estimator can use.
template <SupportedScalar Scalar>
void require_data(const MatrixX<Scalar>& X, const EstimateOptions& options) {
  require_valid(options);
  if (X.cols() == 0) fail("X has no columns: pass observations in rows and variables in columns");
  if (X.rows() < 2) fail("X has ", X.rows(), " rows, too few for a covariance: pass at least 2");
  require_finite(X, "X");
  if (!options.order.empty()) require_permutation(options.order, X.cols());
  for (Index j = 0; j < X.cols(); ++j) {
    const Scalar deviation = summarize<Scalar>(X.col(j)).deviation;
    if (deviation == 0) fail("column ", j, " of X is constant, so it has no variance: drop it");
    const Scalar square = deviation * deviation;
    if (!std::isfinite(deviation) || (!options.standardize && !std::isnormal(square))) {
      fail_overflow(concatenate("the variance of column ", j, " of X"));
    }
  }
}

/// Some rows of the data, centred, scaled and ordered, as their sample covariance S.
template <SupportedScalar Scalar>
class TrainingSet {
 public:
  using Matrix = MatrixX<Scalar>;
  using Vector = VectorX<Scalar>;

  /// A `wide` set keeps its rows and never forms S. A column that is constant in these rows alone
  /// is given its variance in all of X, and no covariances.
  TrainingSet(const Matrix& X, const std::vector<Index>& rows, const EstimateOptions& options,
              bool wide)
      : rows_(std::ssize(rows)),
        frame_{Vector(X.cols()), Vector(X.cols()),
               options.order.empty() ? index_range(X.cols()) : options.order},
        variances_(X.cols()),
        root_{{}, Vector::Zero(X.cols())} {
    for (Index k = 0; k < X.cols(); ++k) {
      const Index j = at(frame_.order, k);
      const ColumnSummary<Scalar> own = summarize<Scalar>(gather(X, rows, {j}));
      const Scalar deviation =
          own.deviation > 0 ? own.deviation : summarize<Scalar>(X.col(j)).deviation;
      frame_.mean(j) = own.mean;
      frame_.scales(j) = options.standardize ? deviation : 1;
      variances_(k) = options.standardize ? 1 : deviation * deviation;
      if (own.deviation == 0) root_.extra(k) = variances_(k);
    }
    root_.columns = frame_.observations(X, rows) / std::sqrt(static_cast<Scalar>(rows_ - 1));
    for (Index k = 0; k < X.cols(); ++k) {
      if (root_.extra(k) > 0) root_.columns.row(k).setZero();
    }
    if (wide) return;
    covariance_ = gram(std::exchange(root_.columns, {}));
    covariance_.diagonal() = variances_;
  }

  TrainingSet(const Matrix& X, const EstimateOptions& options, bool wide = false)
      : TrainingSet(X, index_range(X.rows()), options, wide) {}

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index dimension() const { return variances_.size(); }
  [[nodiscard]] bool is_wide() const { return covariance_.size() == 0; }
  [[nodiscard]] const Frame<Scalar>& frame() const { return frame_; }
  [[nodiscard]] const Vector& variances() const { return variances_; }

  /// S as diagonal plus low rank, of a wide set.
  [[nodiscard]] const Root<Scalar>& root() const { return root_; }

  /// S, of a set that is not wide.
  [[nodiscard]] const Matrix& covariance() const { return covariance_; }

  /// (S + ridge · diag S) / (1 + ridge), of a set that is not wide.
  [[nodiscard]] Matrix pilot(double ridge) const {
    Matrix ridged = covariance_ / static_cast<Scalar>(1 + ridge);
    ridged.diagonal() = variances_;
    return ridged;
  }

  /// The pilot as diagonal plus low rank if the set is wide, and otherwise by its Cholesky factor.
  [[nodiscard]] Root<Scalar> pilot_root(double ridge) const {
    if (ridge == 0 && (rows_ <= dimension() || is_wide())) {
      fail<NotPositiveDefinite>(
          "too few rows: without a ridge, ", dimension(), " variables need more ",
          "rows than that (in each fold, if tuning) and dense storage, but there are ", rows_,
          "; give a positive ridge, or leave it to be tuned");
    }
    if (is_wide()) {
      const auto total = static_cast<Scalar>(1 + ridge);
      return {root_.columns / std::sqrt(total),
              (root_.extra + static_cast<Scalar>(ridge) * variances_) / total};
    }
    auto [factor, failed] = try_cholesky(pilot(ridge));
    if (failed >= 0) fail_not_positive_definite("the sample covariance", at(frame_.order, failed));
    return {std::move(factor), {}, true};
  }

 private:
  Index rows_;
  Frame<Scalar> frame_;
  Vector variances_;
  Root<Scalar> root_;
  Matrix covariance_;
};

/// The ridge that the paper uses where the sample covariance is singular.
inline double paper_ridge(Index n, Index p) {
  return std::sqrt(std::log(static_cast<double>(p)) / static_cast<double>(n));
}

/// Refuses a computation that holds `count` p × p matrices at once, if they will not fit.
template <SupportedScalar Scalar>
void require_dense_memory(Index p, Index count, std::size_t limit, std::string_view cure) {
  const auto side = static_cast<double>(p);
  require_memory(side * side * static_cast<double>(count) * sizeof(Scalar), limit,
                 concatenate("working with dense ", p, " x ", p, " matrices"), cure);
}

}  // namespace logcov::detail
