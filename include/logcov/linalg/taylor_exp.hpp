#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <logcov/linalg/panel_product.hpp>
#include <logcov/support/checks.hpp>
#include <utility>

namespace logcov::detail {

/// The three kinds of matrix that logcov exponentiates.
enum class Structure { symmetric, skew, triangular };

/// The Taylor polynomial is evaluated in blocks of this many powers (Paterson and Stockmeyer 1973).
inline constexpr int taylor_block = 4;
inline constexpr int max_taylor_blocks = 6;

struct TaylorPlan {
  int blocks;
  int squarings;
};

template <SupportedScalar Scalar>
inline constexpr auto inverse_factorials = [] {
  std::array<Scalar, taylor_block * max_taylor_blocks + 2> values{};
  long double factorial = 1;
  for (std::size_t k = 0; k < values.size(); ++k) {
    values[k] = static_cast<Scalar>(1 / factorial);
    factorial *= static_cast<long double>(k + 1);
  }
  return values;
}();

/// The fewest products that leave a truncation error below half an ulp of the matrix's own size,
/// for a matrix whose powers grow at `rate`. Rates above 2 would lose digits to cancellation.
template <SupportedScalar Scalar>
TaylorPlan plan_taylor(Scalar rate) {
  static const std::array<Scalar, max_taylor_blocks + 1> radii = [] {
    std::array<Scalar, max_taylor_blocks + 1> values{};
    for (int blocks = 1; blocks <= max_taylor_blocks; ++blocks) {
      const int degree = blocks * taylor_block;
      const Scalar bound = epsilon<Scalar> / 2 / at(inverse_factorials<Scalar>, degree + 1);
      at(values, blocks) = std::min<Scalar>(std::pow(bound, 1 / static_cast<Scalar>(degree)), 2);
    }
    return values;
  }();
  TaylorPlan best{};
  // The rate says nothing of the fifth power, so one block is never enough.
  for (int blocks = 2; blocks <= max_taylor_blocks; ++blocks) {
    const Scalar radius = at(radii, blocks);
    const int squarings = rate <= radius ? 0 : std::ilogb(rate / radius) + 1;
    if (best.blocks == 0 || blocks + squarings <= best.blocks + best.squarings) {
      best = {blocks, squarings};
    }
  }
  return best;
}

/// max(‖A³‖^(1/3), ‖A⁴‖^(1/4)) bounds the growth of all powers from the sixth on, and can be far
/// below ‖A‖ (Al-Mohy and Higham 2009). The norm is the 1-norm of diag(weights) A diag(weights)⁻¹.
template <SupportedScalar Scalar>
Scalar growth_rate(const Panel<Scalar>& cube, const Panel<Scalar>& fourth,
                   const VectorX<Scalar>& weights) {
  const auto norm = [&weights](const Panel<Scalar>& a) {
    Scalar largest = 0;
    for (Index j = 0; j < weights.size(); ++j) {
      const Index height = weights.size() - a.first_row(j);
      const Scalar sum = a.column(j).head(height).cwiseAbs().dot(weights.tail(height)) / weights(j);
      largest = std::isnan(sum) ? infinity<Scalar> : std::max(largest, sum);
    }
    return largest;
  };
  return std::max(std::cbrt(norm(cube)), std::sqrt(std::sqrt(norm(fourth))));
}

/// c += a · b. With `mirror` ±1 the result is known to be symmetric or skew, so half is computed
/// and the other half is exact.
template <SupportedScalar Scalar>
void mirrored_multiply_add(Panel<Scalar> c, const Panel<Scalar>& a, const Panel<Scalar>& b,
                           Scalar mirror) {
  if (mirror == 0) return multiply_add<Scalar>(c, a, b, 1);
  c.lower = true;
  multiply_add<Scalar>(c, a, b, 1);
  using Tile = Eigen::Map<Eigen::Matrix<Scalar, tile, tile>, 0, Eigen::OuterStride<>>;
  const Eigen::OuterStride<> stride(c.stride);
  for (Index j = 0; j < c.cols; j += tile) {
    for (Index k = j; k < j + tile; ++k) {
      if (mirror < 0) c(k, k) = 0;
      for (Index i = k + 1; i < j + tile; ++i) c(k, i) = mirror * c(i, k);
    }
    for (Index i = j + tile; i < c.rows; i += tile) {
      Tile(&c(j, i), stride) = mirror * Tile(&c(i, j), stride).transpose();
    }
  }
}

/// exp(A) = exp(A / 2ˢ)^(2ˢ), with a Taylor polynomial for the inner exponential.
template <SupportedScalar Scalar>
class TaylorExponential {
 public:
  TaylorExponential(const MatrixX<Scalar>& a, Structure structure)
      : p_(a.rows()),
        structure_(structure),
        diagonal_(a.diagonal()),
        shift_(diagonal_.minCoeff() / 2 + diagonal_.maxCoeff() / 2),
        powers_(taylor_block, p_, p_, structure == Structure::triangular) {
    power(1).load(a);
    for (Index j = 0; j < p_; ++j) power(1)(j, j) -= shift_;
    for (int k = 2; k <= taylor_block; ++k) {
      const Scalar skew_mirror = k % 2 == 0 ? 1 : -1;
      power(k).set_zero();
      mirrored_multiply_add(power(k), power(k / 2), power(k - k / 2),
                            structure == Structure::skew ? skew_mirror : mirror());
    }
  }

  /// The truncation error is small both as the matrix stands and in the variables' `units`.
  MatrixX<Scalar> evaluate(const VectorX<Scalar>& units) && {
    Scalar rate = growth_rate<Scalar>(power(3), power(4), VectorX<Scalar>::Ones(p_));
    if (!std::isfinite(rate)) fail_overflow("the matrix exponential");
    if (units.size() == p_) {
      const auto in_units = growth_rate<Scalar>(power(3), power(4), units.cwiseInverse());
      if (std::isfinite(in_units)) rate = std::max(rate, in_units);
    }
    const TaylorPlan plan = plan_taylor(rate);
    const Scalar step = std::ldexp(Scalar{1}, -plan.squarings);
    if (plan.squarings > 0) scale_powers(step);

    Workspace<Scalar> results(2, p_, p_, power(1).lower);
    Panel<Scalar> result = results[0];
    Panel<Scalar> next = results[1];
    const Scalar factor = std::exp(shift_ * step);
    write_block(result, plan.blocks - 1, true, factor);
    for (int block = plan.blocks - 2; block >= 0; --block) {
      write_block(next, block, false, factor);
      mirrored_multiply_add(next, result, power(taylor_block), mirror());
      std::swap(result, next);
    }
    powers_ = Workspace<Scalar>(0, 0, 0, false);

    restore_diagonal(result, step);
    for (int left = plan.squarings - 1; left >= 0; --left) {
      next.set_zero();
      mirrored_multiply_add(next, result, result, mirror());
      std::swap(result, next);
      restore_diagonal(result, std::ldexp(Scalar{1}, -left));
    }
    return result.unload(p_, p_);
  }

 private:
  Panel<Scalar> power(int k) { return powers_[k - 1]; }

  [[nodiscard]] Scalar mirror() const { return structure_ == Structure::symmetric ? 1 : 0; }

  /// One factor at a time, since step⁴ alone could underflow.
  void scale_powers(Scalar step) {
    for (int k = 1; k <= taylor_block; ++k) {
      for (int times = 0; times < k; ++times) power(k).scale(step);
    }
  }

  /// Writes factor · Σ Aᵏ / (4 · block + k)! for k = 0, …, 3, and for k = 4 in the `last` block.
  void write_block(const Panel<Scalar>& target, int block, bool last, Scalar factor) {
    const auto term = [&](int k) {
      return factor * at(inverse_factorials<Scalar>, block * taylor_block + k);
    };
    for (Index j = 0; j < target.cols; ++j) {
      target.column(j) = term(3) * power(3).column(j) + term(2) * power(2).column(j) +
                         term(1) * power(1).column(j);
      if (last) target.column(j) += term(4) * power(4).column(j);
      target(j, j) += term(0);
    }
  }

  /// A triangular exponential's diagonal is known, and squaring would double its error each time.
  void restore_diagonal(const Panel<Scalar>& result, Scalar step) const {
    if (structure_ != Structure::triangular) return;
    for (Index j = 0; j < p_; ++j) result(j, j) = std::exp(diagonal_(j) * step);
  }

  Index p_;
  Structure structure_;
  VectorX<Scalar> diagonal_;
  Scalar shift_;
  Workspace<Scalar> powers_;
};

template <SupportedScalar Scalar>
MatrixX<Scalar> taylor_exp(const MatrixX<Scalar>& a, Structure structure,
                           const VectorX<Scalar>& units) {
  return TaylorExponential<Scalar>(a, structure).evaluate(units);
}

}  // namespace logcov::detail
