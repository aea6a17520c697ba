#pragma once

#include <logcov/support/macros/hide.hpp>

#include <logcov/basis/arguments.hpp>
#include <logcov/linalg/structured_functions.hpp>
#include <logcov/parametrization/factorization.hpp>
#include <logcov/parametrization/gaussian_operations.hpp>

namespace logcov {
namespace detail {

/// Everything that the five parametrizations do alike.
template <SupportedScalar ScalarType>
class FactoredModel : public GaussianOperations<FactoredModel<ScalarType>, ScalarType> {
 public:
  using Scalar = ScalarType;

  /// p, the number of variables.
  [[nodiscard]] Index dimension() const { return factorization_.dimension(); }

  /// The space that L lies in.
  [[nodiscard]] const Basis& basis() const& { return factorization_.alpha().basis(); }
  [[nodiscard]] Basis basis() const&& { return basis(); }

  /// The coefficients of L in `basis()`.
  [[nodiscard]] const VectorX<Scalar>& alpha() const& { return factorization_.alpha().values(); }
  [[nodiscard]] VectorX<Scalar> alpha() const&& { return alpha(); }

  [[nodiscard]] MatrixX<Scalar> L() const { return factorization_.alpha().matrix(); }

  /// The non-zero entries of L, without forming it.
  [[nodiscard]] Eigen::SparseMatrix<Scalar> sparse_L() const {
    return factorization_.alpha().sparse_matrix();
  }

  /// The number of free parameters: p on the diagonal, and the non-zero coefficients off it.
  [[nodiscard]] Index parameter_count() const {
    return dimension() + factorization_.outer().logarithm().edge_count() + inner().edge_count();
  }

  /// Whether only the non-zero coefficients are stored. Operations on vectors then take time and
  /// memory in proportion to those, and a p × p matrix is formed only by a call that returns one.
  [[nodiscard]] bool is_sparse() const { return factorization_.alpha().is_sparse(); }

  [[nodiscard]] MatrixX<Scalar> exp_L() const {
    return factorization_.has_outer() ? factorization_.outer().matrix(false) : covariance();
  }

  [[nodiscard]] MatrixX<Scalar> covariance() const { return factorization_.covariance(); }

  /// Σ⁻¹, from e^(−L) and not by inverting Σ.
  [[nodiscard]] MatrixX<Scalar> precision() const { return factorization_.precision(); }

  /// Always: a baseline need not be.
  [[nodiscard]] bool is_positive_definite() const { return true; }

  /// log det Σ, from the diagonals alone.
  [[nodiscard]] Scalar log_determinant() const { return factorization_.log_determinant(); }

 protected:
  using Part = typename Factorization<Scalar>::Part;

  explicit FactoredModel(Factorization<Scalar> factorization)
      : factorization_(std::move(factorization)) {}

  template <MatrixFunctions<Scalar> Functions>
  static Factorization<Scalar> assemble(const Part& outer, const Part& inner) {
    return {outer, inner, policy_exp<Scalar, Functions>};
  }

  /// From the arguments of a scale whose inner part is diagonal.
  template <MatrixFunctions<Scalar> Functions>
  static Factorization<Scalar> with_diagonal(Basis (*space)(Index), MatrixX<Scalar> alpha,
                                             MatrixX<Scalar> d) {
    const Coordinates<Scalar> D = diagonal_coordinates(std::move(d));
    return assemble<Functions>(
        sized_coordinates(space(D.size()), std::move(alpha), "alpha", "d gives"), D);
  }

  [[nodiscard]] const Coordinates<Scalar>& inner() const {
    return factorization_.inner().logarithm();
  }

 private:
  friend struct Access;

  [[nodiscard]] MatrixX<Scalar> apply(Operation operation, MatrixX<Scalar> columns) const {
    const bool inverse = operation == Operation::solve || operation == Operation::whiten;
    if (operation == Operation::multiply) {
      columns = factorization_.apply({.transposed = true}, std::move(columns));
    }
    columns = factorization_.apply({.inverse = inverse}, std::move(columns));
    if (operation != Operation::solve) return columns;
    return factorization_.apply({.inverse = true, .transposed = true}, std::move(columns));
  }

  Factorization<Scalar> factorization_;
};

}  // namespace detail

/// One positive definite matrix in the coordinates of one of the five scales.
///
/// It is an immutable value, cheap to copy and safe to share between threads. Each exponential is
/// computed on first use and then kept.
template <class T>
concept Parametrization = CovarianceModel<T> &&
    std::derived_from<T, detail::FactoredModel<typename T::Scalar>> && requires {
  { T::is_directed } -> std::convertible_to<bool>;
};

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
