#pragma once

#include <algorithm>
#include <cmath>
#include <logcov/linalg/tiles/panel_product.hpp>

namespace logcov::detail {

/// The spectrum of diag(d) + z zᵀ, where d increases strictly and z has no zeros.
///
/// The eigenvalues are the roots of 1 + Σ z_i² / (d_i − λ). The vectors are those of a nearby z for
/// which the computed roots are exact, so they are orthogonal to rounding (Gu and Eisenstat 1994).
template <SupportedScalar Scalar>
class SecularEquation {
 public:
  SecularEquation(VectorX<Scalar> d, VectorX<Scalar> z)
      : size_(d.size()),
        d_(std::move(d)),
        z_(std::move(z)),
        squares_(z_.cwiseAbs2()),
        values_(size_),
        vectors_(size_, size_) {
    constexpr Index strip = 32;
    constexpr Index work_an_entry = 100;
    for_each_strip(size_, strip, work_an_entry * size_, [this](Index first, Index count) {
      for (Index k = first; k < first + count; ++k) solve(k);
    });
    const VectorX<Scalar> nearby = nearby_z();
    for_each_strip(size_, strip, work_an_entry * size_, [&](Index first, Index count) {
      for (Index k = first; k < first + count; ++k) {
        vectors_.col(k) = nearby.cwiseQuotient(vectors_.col(k));
        vectors_.col(k) *= 1 / vectors_.col(k).norm();
      }
    });
  }

  [[nodiscard]] const VectorX<Scalar>& values() const { return values_; }
  [[nodiscard]] const MatrixX<Scalar>& vectors() const { return vectors_; }

 private:
  /// Of some terms of the sum.
  struct Part {
    Scalar value = 0;
    Scalar slope = 0;
  };

  /// The terms from `first` to `last`, at λ = origin + offset.
  [[nodiscard]] Part part(Index first, Index last, Scalar origin, Scalar offset) const {
    using Lanes = Eigen::Array<Scalar, tile, 1>;
    Lanes values = Lanes::Zero();
    Lanes slopes = Lanes::Zero();
    Index i = first;
    for (; i + tile <= last; i += tile) {
      const Lanes inverses = ((Lanes::Map(&d_(i)) - origin) - offset).inverse();
      const Lanes terms = Lanes::Map(&squares_(i)) * inverses;
      values += terms;
      slopes += terms * inverses;
    }
    Part sum{values.sum(), slopes.sum()};
    for (; i < last; ++i) {
      const Scalar inverse = 1 / ((d_(i) - origin) - offset);
      sum.value += squares_(i) * inverse;
      sum.slope += squares_(i) * inverse * inverse;
    }
    return sum;
  }

  /// Finds the root above d_k as an offset from its nearer pole, and leaves d − λ in column k.
  ///
  /// Each step takes the terms on either side for one pole and a constant (Li 1994).
  void solve(Index k) {
    constexpr int most_steps = 200;
    const bool is_last = k + 1 == size_;
    Scalar origin = d_(k);
    Scalar other = is_last ? 2 * squares_.sum() : d_(k + 1) - d_(k);  // from the origin
    Scalar low = 0;
    Scalar high = other;
    Scalar offset = other / 2;
    for (int step = 0; step < most_steps; ++step) {
      const Part below = part(0, k + 1, origin, offset);
      const Part above = part(k + 1, size_, origin, offset);
      const Scalar value = 1 + below.value + above.value;
      if (std::abs(value) <= epsilon<Scalar> * (1 + above.value - below.value)) break;
      if (step == 0 && value < 0 && !is_last) {
        origin = d_(k + 1);
        other = -other;
        offset = -offset;
        high = 0;
      }
      (value < 0 ? low : high) = offset;
      const Scalar own_slope = other > 0 ? below.slope : above.slope;
      const Scalar far_slope = other > 0 ? above.slope : below.slope;
      // The model is c − own / μ + far / (other − μ), whose root solves c μ² − a μ + b = 0.
      const Scalar c = value + own_slope * offset - far_slope * (other - offset);
      const Scalar own = own_slope * offset * offset;
      const Scalar a = c * other + own + far_slope * (other - offset) * (other - offset);
      const Scalar b = own * other;
      const Scalar root = std::sqrt(std::abs(a * a - 4 * b * c));
      Scalar next = a > 0 ? 2 * b / (a + root) : (a - root) / (2 * c);
      if (is_last) next = own / c;
      if (std::abs(next - offset) <= 2 * epsilon<Scalar> * std::abs(offset)) break;
      if (!(next > low && next < high)) next = (low + high) / 2;
      if (next == low || next == high) break;
      offset = next;
    }
    values_(k) = origin + offset;
    vectors_.col(k) = (d_.array() - origin) - offset;
  }

  /// Löwner's formula: z_i² is the product of all λ_k − d_i over that of all other d_k − d_i.
  [[nodiscard]] VectorX<Scalar> nearby_z() const {
    VectorX<Scalar> products = VectorX<Scalar>::Ones(size_);
    VectorX<Scalar> gaps(size_);
    for (Index k = 0; k < size_; ++k) {
      gaps = d_.array() - d_(k);
      gaps(k) = -1;
      products = products.cwiseProduct(vectors_.col(k).cwiseQuotient(gaps));
    }
    for (Index i = 0; i < size_; ++i) products(i) = std::copysign(std::sqrt(products(i)), z_(i));
    return products;
  }

  Index size_;
  VectorX<Scalar> d_;
  VectorX<Scalar> z_;
  VectorX<Scalar> squares_;
  VectorX<Scalar> values_;
  MatrixX<Scalar> vectors_;
};

}  // namespace logcov::detail
