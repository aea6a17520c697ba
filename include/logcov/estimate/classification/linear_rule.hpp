#pragma once

#include <logcov/estimate/any_model.hpp>
#include <logcov/estimate/classification/classes.hpp>
#include <vector>

namespace logcov::detail {

/// The scores of a linear discriminant. It needs only Σ⁻¹ times the differences of the means, so Σ
/// may be indefinite.
template <SupportedScalar Scalar>
class LinearRule {
 public:
  using Matrix = MatrixX<Scalar>;

  /// `fit` is of the pooled residuals. Flat columns are independent of all others, whatever it
  /// says.
  LinearRule(const AnyFit<Scalar>& fit, const Pooled<Scalar>& pooled, const VectorX<Scalar>& priors)
      : origin_(pooled.means.row(0)), offsets_(logarithms(priors)) {
    const Matrix gaps = transposed<Scalar>(pooled.means.rowwise() - origin_.transpose());
    const VectorX<Scalar>& flat = pooled.flat_deviations;
    Matrix varying = gaps.rightCols(gaps.cols() - 1);
    for (Index j = 0; j < flat.size(); ++j) {
      if (flat(j) > 0) varying.row(j).setZero();
    }
    directions_ = Matrix::Zero(gaps.rows(), gaps.cols());
    directions_.rightCols(varying.cols()) = fit.solve(varying);
    for (Index j = 0; j < flat.size(); ++j) {
      if (flat(j) > 0) directions_.row(j) = gaps.row(j) / flat(j) / flat(j);
    }
    for (Index k = 0; k < gaps.cols(); ++k) offsets_(k) -= directions_.col(k).dot(gaps.col(k)) / 2;
  }

  /// The probability of each class (columns) for each row of X.
  [[nodiscard]] Matrix posterior(const Matrix& X) const {
    Matrix odds = scores(X);
    for (Index i = 0; i < odds.rows(); ++i) {
      const Scalar top = odds.row(i).maxCoeff();
      for (Scalar& score : odds.row(i)) score = std::exp(score - top);
      odds.row(i) /= odds.row(i).sum();
    }
    return odds;
  }

  [[nodiscard]] std::vector<Index> predict(const Matrix& X) const {
    const Matrix all = scores(X);
    std::vector<Index> classes(to_size(all.rows()));
    for (Index i = 0; i < all.rows(); ++i) all.row(i).maxCoeff(&at(classes, i));
    return classes;
  }

 private:
  [[nodiscard]] Matrix scores(const Matrix& X) const {
    require_finite(X, "X");
    if (X.cols() != origin_.size())
      fail("X has ", X.cols(), " columns: pass rows of ", origin_.size(), " variables");
    return representable<Matrix>(
        product<Scalar>(X.rowwise() - origin_.transpose(), directions_).rowwise() +
            offsets_.transpose(),
        "a class score");
  }

  VectorX<Scalar> origin_;
  VectorX<Scalar> offsets_;
  Matrix directions_;
};

}  // namespace logcov::detail
