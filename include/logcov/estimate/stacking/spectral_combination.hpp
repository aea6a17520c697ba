#pragma once

#include <algorithm>
#include <cmath>
#include <logcov/estimate/baselines/spectral_covariance.hpp>
#include <logcov/estimate/stacking/combination.hpp>
#include <vector>

namespace logcov::detail {

/// Of standardized members that all have the sample's eigenvectors. Their logarithms commute, so
/// only eigenvalues are combined, and wide data never become a dense matrix.
template <SupportedScalar Scalar>
class SpectralCombination final : public Combination<Scalar> {
 public:
  explicit SpectralCombination(const std::vector<AnyFit<Scalar>>& members)
      : vectors_(model_of(members.front()).vectors()) {
    const Index rank = vectors_.cols();
    logarithms_ = Eigen::MatrixXd::Ones(rank + 1, std::ssize(members) + 1);
    for (Index k = 0; k < std::ssize(members); ++k) {
      const SpectralCovariance<Scalar>& model = model_of(at(members, k));
      if (model.values().size() != rank)
        fail<NumericalError>("the stack's members differ in rank: drop repeated rows");
      logarithms_.col(k).head(rank) = logarithms(model.values()).template cast<double>();
      logarithms_(rank, k) =
          rank < vectors_.rows() ? std::log(static_cast<double>(model.rest())) : 0;
    }
  }

  [[nodiscard]] LocalLoss loss(const Eigen::VectorXd& weights,
                               const Judges<Scalar>& judges) const override {
    const Index rank = vectors_.cols();
    const auto p = static_cast<double>(vectors_.rows());
    const Eigen::VectorXd values = product<double>(logarithms_, weights);
    // The last eigenvalue serves all the directions that the rows do not span.
    Eigen::VectorXd counts = Eigen::VectorXd::Ones(rank + 1);
    counts(rank) = p - static_cast<double>(rank);

    const MatrixX<Scalar> scores = transposed_product(vectors_, judges.columns);
    const double total = sum_of(judges.weights);
    double twice = total * counts.dot(values);
    Eigen::VectorXd slopes = total * counts;
    for (Index i = 0; i < scores.cols(); ++i) {
      Eigen::VectorXd squares(rank + 1);
      squares.head(rank) = scores.col(i).cwiseAbs2().template cast<double>();
      squares(rank) = counts(rank) > 0 ? static_cast<double>(judges.columns.col(i).squaredNorm()) -
                                             squares.head(rank).sum()
                                       : 0;
      for (Index j = 0; j <= rank; ++j) squares(j) *= std::exp(-values(j));
      const auto [loss, slope] = judges.loss(squares.sum(), p);
      twice += at(judges.weights, i) * loss;
      slopes -= at(judges.weights, i) * slope * squares;
    }
    return {twice / 2, transposed_product<double>(logarithms_, slopes) / 2,
            judges.information(column_gram<double>(counts.cwiseSqrt().asDiagonal() * logarithms_),
                               transposed_product<double>(logarithms_, counts))};
  }

  /// The first component is the last vector. A variable that is out of bounds is rescaled.
  [[nodiscard]] AnyModel<Scalar> model(const Eigen::VectorXd& weights,
                                       const VarianceBounds<Scalar>& bounds) const override {
    const Index rank = vectors_.cols();
    const Eigen::VectorXd sums = product<double>(logarithms_, weights);
    const auto exponential = [](double value) { return static_cast<Scalar>(std::exp(value)); };
    VectorX<Scalar> values = sums.head(rank).unaryExpr(exponential);
    const auto p = static_cast<Scalar>(vectors_.rows());
    const Scalar level =
        bounds.level_for(values.sum() + (p - static_cast<Scalar>(rank)) * exponential(sums(rank)),
                         rank > 0 ? values(rank - 1) : 0);
    values *= level;
    const Scalar rest = level * exponential(sums(rank));
    if (rank > 0) values(rank - 1) = std::clamp(values(rank - 1), bounds.least, bounds.most);
    VectorX<Scalar> deviations =
        product<Scalar>(vectors_.cwiseAbs2(), (values.array() - rest).matrix()).array() + rest;
    for (Scalar& entry : deviations)
      entry = std::sqrt(std::clamp(entry, 1 / bounds.own, bounds.own) / entry);
    return AnyModel<Scalar>(
        SpectralCovariance<Scalar>(std::move(deviations), vectors_, std::move(values), rest));
  }

 private:
  static const SpectralCovariance<Scalar>& model_of(const AnyFit<Scalar>& fit) {
    return Access::held<SpectralCovariance<Scalar>>(fit.model());
  }

  MatrixX<Scalar> vectors_;
  /// Of each member's eigenvalues, with a last column of ones for b.
  Eigen::MatrixXd logarithms_;
};

}  // namespace logcov::detail
