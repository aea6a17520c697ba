#pragma once

#include <logcov/support/macros/hide.hpp>

#include <array>
#include <cmath>
#include <logcov/basis/coordinates.hpp>
#include <logcov/linalg/functions.hpp>
#include <logcov/linalg/sparse/sparse_exp.hpp>
#include <logcov/support/lazy.hpp>
#include <memory>

namespace logcov::detail {

/// Which of a matrix, its inverse and their transposes to apply.
struct Direction {
  bool inverse = false;
  bool transposed = false;
};

/// e^(time · L), for L in any of the spaces. Copies share what has been computed.
///
/// The inverse is e^(−time · L), never a solve. A dense L is exponentiated once, on first use; a
/// sparse one is applied to vectors without forming its exponential.
template <SupportedScalar Scalar>
class Exponential {
 public:
  using Matrix = MatrixX<Scalar>;
  using Vector = VectorX<Scalar>;

  /// A policy's exponential for a structure, so that nothing else here depends on the policy.
  using Function = Matrix (*)(const Matrix& L, Structure structure, const Vector& units);

  Exponential(Coordinates<Scalar> L, Scalar time, Vector units, Function function,
              Scalar tolerance = epsilon<Scalar>)
      : L_(std::move(L)),
        time_(time),
        units_(std::move(units)),
        function_(function),
        tolerance_(tolerance),
        cache_(std::make_shared<Cache>()) {}

  [[nodiscard]] const Coordinates<Scalar>& logarithm() const { return L_; }
  [[nodiscard]] const Vector& units() const { return units_; }
  [[nodiscard]] bool is_lower() const { return L_.is_diagonal() || L_.basis().mirror_sign() == 0; }
  [[nodiscard]] Scalar log_determinant() const { return time_ * L_.diagonal().sum(); }

  [[nodiscard]] Structure structure() const {
    if (is_lower()) return Structure::triangular;
    return L_.basis().mirror_sign() > 0 ? Structure::symmetric : Structure::skew;
  }

  /// The exponential, or its inverse, as a dense matrix.
  [[nodiscard]] const Matrix& matrix(bool inverse) const {
    return cache_->matrices[inverse ? 1 : 0].get([&]() -> Matrix {
      if (inverse && structure() == Structure::skew) return transposed(matrix(false));
      Matrix L = L_.matrix();
      if (signed_time(inverse) != 1) L *= signed_time(inverse);
      if (tolerance_ > epsilon<Scalar> && !suits_sparse_exp(L))
        return representable(taylor_exp(L, structure(), units_, {}, tolerance_),
                             "the matrix exponential");
      return function_(L, structure(), units_);
    });
  }

  /// With a slight `shift` added to the diagonal of a dense L. Its inverse is this one's, scaled on
  /// both sides, which is right to second order (Strang 1968).
  [[nodiscard]] Exponential nudged(const Vector& shift) const {
    Exponential moved(L_.plus_diagonal(shift), time_, units_, function_, tolerance_);
    const Vector factors = exponentials<Scalar>(-time_ / 2 * shift);
    moved.cache_->matrices[1].get(
        [&]() -> Matrix { return factors.asDiagonal() * matrix(true) * factors.asDiagonal(); });
    return moved;
  }

  /// The diagonal of the exponential of a diagonal L.
  [[nodiscard]] Vector scales(bool inverse) const {
    const Scalar time = signed_time(inverse);
    Vector result = L_.diagonal().unaryExpr([time](Scalar d) { return std::exp(time * d); });
    if (result.minCoeff() < std::numeric_limits<Scalar>::min()) fail_overflow("e^d");
    return representable(std::move(result), "e^d");
  }

  [[nodiscard]] Matrix apply(Direction direction, Matrix columns) const {
    if (L_.is_diagonal()) return scales(direction.inverse).asDiagonal() * columns;
    if (L_.is_sparse()) return act(direction, std::move(columns));
    const Matrix& dense = matrix(direction.inverse);
    return direction.transposed ? transposed_product(dense, columns, is_lower())
                                : product(dense, columns, {.left = is_lower()});
  }

 private:
  struct Cache {
    std::array<Lazy<Matrix>, 2> matrices;
    std::array<Lazy<SparseRows<Scalar>>, 2> rows;
  };

  [[nodiscard]] Scalar signed_time(bool inverse) const { return inverse ? -time_ : time_; }

  [[nodiscard]] Matrix act(Direction direction, Matrix columns) const {
    const bool flip = direction.transposed && structure() != Structure::symmetric;
    const SparseRows<Scalar>& rows = cache_->rows[flip ? 1 : 0].get([&] {
      return SparseRows<Scalar>(L_.size(), [&](const auto& visit) {
        L_.for_each_entry(
            [&](Index i, Index j, Scalar value) { visit(flip ? j : i, flip ? i : j, value); });
      });
    });
    Vector weights = Vector::Ones(L_.size());
    if (units_.size() > 0) weights = flip ? units_ : Vector(units_.cwiseInverse());
    return exp_action(rows, signed_time(direction.inverse), L_.diagonal().mean(), weights,
                      std::move(columns), tolerance_);
  }

  Coordinates<Scalar> L_;
  Scalar time_;
  Vector units_;
  Function function_;
  Scalar tolerance_;  ///< The relative error that may be left.
  std::shared_ptr<const Cache> cache_;
};

template <SupportedScalar Scalar, MatrixFunctions<Scalar> Functions>
MatrixX<Scalar> policy_exp(const MatrixX<Scalar>& L, Structure structure,
                           const VectorX<Scalar>& units) {
  if (structure == Structure::symmetric) return Functions::exp_symmetric(L);
  if (structure == Structure::skew) return Functions::exp_skew(L);
  return Functions::exp_triangular(L, units);
}

}  // namespace logcov::detail

#include <logcov/support/macros/restore.hpp>
