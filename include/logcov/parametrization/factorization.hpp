#pragma once

#include <logcov/support/macros/hide.hpp>

#include <logcov/parametrization/exponential.hpp>
#include <optional>

namespace logcov::detail {

/// Σ = e^L e^D (e^L)ᵀ = F Fᵀ with F = e^L e^(D/2): the form that all five parametrizations share.
/// `Sigma_pd` has no outer matrix L, and `Sigma_lt` no inner matrix D.
template <SupportedScalar Scalar>
class Factorization {
 public:
  using Matrix = MatrixX<Scalar>;
  using Vector = VectorX<Scalar>;
  using Part = std::optional<Coordinates<Scalar>>;
  using Function = typename Exponential<Scalar>::Function;

  Factorization(const Part& outer, const Part& inner, Function function,
                Scalar tolerance = epsilon<Scalar>)
      : function_(function),
        tolerance_(tolerance),
        has_outer_(outer.has_value()),
        has_inner_(inner.has_value()),
        outer_(or_zero(outer, inner), 1, units_of(outer, inner), function, tolerance),
        inner_(or_zero(inner, outer), Scalar{1} / 2, {}, function, tolerance) {}

  [[nodiscard]] Index dimension() const { return outer_.logarithm().size(); }
  [[nodiscard]] bool has_outer() const { return has_outer_; }
  [[nodiscard]] bool has_inner() const { return has_inner_; }
  [[nodiscard]] const Exponential<Scalar>& outer() const { return outer_; }
  [[nodiscard]] const Exponential<Scalar>& inner() const { return inner_; }

  /// The part whose coefficients are called α.
  [[nodiscard]] const Coordinates<Scalar>& alpha() const {
    return (has_outer_ ? outer_ : inner_).logarithm();
  }

  [[nodiscard]] Factorization with_alpha(const Coordinates<Scalar>& alpha) const {
    if (!has_outer_) return with_inner(alpha);
    return {alpha, has_inner_ ? Part(inner_.logarithm()) : Part(), function_, tolerance_};
  }

  /// Keeps the outer exponential, if it has been computed.
  [[nodiscard]] Factorization with_inner(Coordinates<Scalar> inner) const {
    Factorization changed = *this;
    changed.inner_ = {std::move(inner), Scalar{1} / 2, {}, function_, tolerance_};
    return changed;
  }

  /// The same coordinates with nothing cached, so that even its rounding depends on them alone.
  [[nodiscard]] Factorization fresh() const { return with_tolerance(epsilon<Scalar>); }

  /// The same, but its exponentials are taken only to about this relative error.
  [[nodiscard]] Factorization with_tolerance(Scalar tolerance) const {
    Factorization changed = *this;
    changed.tolerance_ = tolerance;
    return changed.with_alpha(alpha());
  }

  /// See `Exponential::nudged`.
  [[nodiscard]] Factorization with_inner_nudged(const Vector& shift) const {
    Factorization changed = *this;
    changed.inner_ = inner_.nudged(shift);
    return changed;
  }

  /// Applies F or, as `direction` says, F⁻¹, Fᵀ or F⁻ᵀ.
  [[nodiscard]] Matrix apply(Direction direction, Matrix columns) const {
    if (direction.inverse == direction.transposed) {
      return outer_.apply(direction, inner_.apply(direction, std::move(columns)));
    }
    return inner_.apply(direction, outer_.apply(direction, std::move(columns)));
  }

  [[nodiscard]] bool is_lower() const { return outer_.is_lower() && inner_.is_lower(); }

  /// F, or F⁻¹, as a dense matrix.
  [[nodiscard]] Matrix factor(bool inverse) const {
    if (!has_outer_) return inner_.matrix(inverse);
    const Matrix& outer = outer_.matrix(inverse);
    if (inverse) return inner_.apply({.inverse = true}, outer);
    if (inner_.logarithm().is_diagonal()) return outer * inner_.scales(false).asDiagonal();
    return product(outer, inner_.matrix(false), {.left = outer_.is_lower()});
  }

  [[nodiscard]] Matrix covariance() const {
    return representable_positive(gram(factor(false), is_lower()), "the covariance");
  }

  [[nodiscard]] Matrix precision() const {
    return representable_positive(column_gram(factor(true), is_lower()), "the precision");
  }

  [[nodiscard]] Scalar log_determinant() const {
    const Scalar value = 2 * (outer_.log_determinant() + inner_.log_determinant());
    if (!std::isfinite(value)) fail_overflow("the log-determinant");
    return value;
  }

 private:
  static Coordinates<Scalar> or_zero(const Part& part, const Part& other) {
    return part ? *part : Coordinates<Scalar>::diagonal_matrix(Vector::Zero(other.value().size()));
  }

  /// A regression coefficient is measured in the ratio of two residual standard deviations.
  static Vector units_of(const Part& outer, const Part& inner) {
    if (!outer || !inner || outer->basis().mirror_sign() != 0) return {};
    const Vector d = inner->diagonal();
    const Scalar limit = std::log(std::numeric_limits<Scalar>::max()) / 4;
    const Scalar middle = d.minCoeff() / 2 + d.maxCoeff() / 2;
    return d.unaryExpr(
        [=](Scalar value) { return std::exp(std::clamp((value - middle) / 2, -limit, limit)); });
  }

  Function function_;
  Scalar tolerance_;
  bool has_outer_;
  bool has_inner_;
  Exponential<Scalar> outer_;
  Exponential<Scalar> inner_;
};

}  // namespace logcov::detail

#include <logcov/support/macros/restore.hpp>
