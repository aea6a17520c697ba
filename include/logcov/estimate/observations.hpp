#pragma once

#include <functional>
#include <logcov/estimate/data/dataset.hpp>
#include <string>
#include <vector>

namespace logcov {

/// What an estimator is given: rows of data, or a published covariance with its sample size. Every
/// estimator takes one, and also takes a plain matrix of rows in its place.
///
///     const auto published = Observations<>::from_covariance(S, 88);
///     const auto fit = estimate<Sigma_ltu<>>(published.with_names({"height", "weight", "age"}));
template <SupportedScalar ScalarType = double>
class Observations {
 public:
  using Scalar = ScalarType;

  /// A copy of X, which has an observation in each row.
  template <MatrixOf<Scalar> Data>
  explicit Observations(const Data& X) : dataset_(std::make_shared<MatrixX<Scalar>>(X)) {}

  /// The sample covariance, with divisor n − 1, of this many `rows`. A fit to it has mean 0.
  ///
  /// Estimators work on the matrix itself. Only tuning needs rows: it splits Gaussian ones that
  /// have exactly this covariance, drawn with the options' `seed`.
  template <MatrixOf<Scalar> Covariance>
  static Observations from_covariance(const Covariance& covariance, Index rows) {
    return Observations(detail::Dataset<Scalar>(covariance, rows));
  }

  /// The same data, with names for notices to use. `row_name` says where a row is, as "line 7".
  [[nodiscard]] Observations with_names(std::vector<std::string> columns,
                                        std::function<std::string(Index)> row_name = {}) const {
    if (std::ssize(columns) != cols())
      detail::fail("there are ", columns.size(), " names: give one for each of the ", cols(),
                   " columns");
    return Observations(dataset_.with_names(
        {std::make_shared<std::vector<std::string>>(std::move(columns)), std::move(row_name)}));
  }

  [[nodiscard]] Index rows() const { return dataset_.rows(); }
  [[nodiscard]] Index cols() const { return dataset_.cols(); }

 private:
  friend struct detail::Access;

  explicit Observations(detail::Dataset<Scalar> dataset) : dataset_(std::move(dataset)) {}

  detail::Dataset<Scalar> dataset_;
};

template <MatrixExpression Data>
Observations(const Data&) -> Observations<typename Data::Scalar>;

/// `Observations`, or any Eigen expression with an observation in each row.
template <class T>
concept EstimatorInput = MatrixExpression<T> || std::same_as<T, Observations<typename T::Scalar>>;

/// The same, of this scalar.
template <class T, class Scalar>
concept EstimatorInputOf = EstimatorInput<T> && std::same_as<typename T::Scalar, Scalar>;

namespace detail {

/// A pointer to the values of X. A plain matrix is borrowed, and must outlive it.
template <MatrixExpression Data, class Matrix = MatrixX<typename Data::Scalar>>
std::shared_ptr<const Matrix> borrowed(const Data& X) {
  if constexpr (std::same_as<Data, Matrix>) {
    return {std::shared_ptr<const Matrix>(), &X};
  } else {
    return std::make_shared<Matrix>(X);
  }
}

template <EstimatorInput Data>
Dataset<typename Data::Scalar> dataset_of(const Data& X) {
  if constexpr (MatrixExpression<Data>) {
    return Dataset<typename Data::Scalar>(borrowed(X));
  } else {
    return Access::dataset(X);
  }
}

}  // namespace detail
}  // namespace logcov
