#pragma once

#include <cmath>
#include <logcov/linalg/exponential/taylor_plan.hpp>
#include <logcov/linalg/tiles/panel_columns.hpp>
#include <logcov/linalg/tiles/panel_product.hpp>
#include <logcov/support/checks.hpp>
#include <utility>

namespace logcov::detail {

/// The three kinds of matrix that logcov exponentiates.
enum class Structure { symmetric, skew, triangular };

/// Sets the upper triangle to `mirror` times the lower one.
template <SupportedScalar Scalar>
void mirror_panel(const Panel<Scalar>& c, Scalar mirror) {
  for (Index first = 0; first < c.cols; first += tile) {
    const Index next = first + tile;
    for (Index j = first; j < next; ++j) {
      if (mirror < 0) c(j, j) = 0;
      for (Index i = j + 1; i < next; ++i) c(j, i) = mirror * c(i, j);
    }
    if (next == c.cols) return;
    const Panel<Scalar> row = c.block(first, next, tile, c.cols - next);
    transpose_into(row, c.block(next, first, c.rows - next, tile));
    if (mirror < 0) combine<Scalar>(row, {{mirror, row}});
  }
}

/// Up to this side, computing the other half is quicker than copying it.
inline constexpr Index mirror_cutoff = 24;

/// c += a · b. With `mirror` ±1 the result is known to be symmetric or skew, so half is computed.
template <SupportedScalar Scalar>
void mirrored_multiply_add(Panel<Scalar> c, const Panel<Scalar>& a, const Panel<Scalar>& b,
                           Scalar mirror) {
  if (mirror == 0 || c.rows <= mirror_cutoff) return multiply_add<Scalar>(c, a, b, 1);
  c.shape = Shape::lower;
  multiply_add<Scalar>(c, a, b, 1);
  mirror_panel(c, mirror);
}

/// A direction in which to differentiate: symmetric at a symmetric matrix, and any at a skew one.
/// At a triangular matrix one triangle of the derivative, lower or `upper`, follows from the same
/// triangle of the direction, and only that is computed.
template <SupportedScalar Scalar>
struct Tangent {
  const MatrixX<Scalar>* direction = nullptr;
  bool upper = false;
};

/// exp(A) = exp(A / 2ˢ)^(2ˢ), with a Taylor polynomial for the inner exponential.
///
/// With a tangent, the product rule carries the Fréchet derivative through the same steps, for two
/// more products each (Al-Mohy and Higham 2009). That needs no gap between the eigenvalues.
template <SupportedScalar Scalar>
class TaylorExponential {
 public:
  TaylorExponential(const MatrixX<Scalar>& a, Structure structure, Tangent<Scalar> tangent)
      : p_(a.rows()),
        structure_(structure),
        tangent_(tangent),
        a_(a),
        shift_(diagonal_range(a).first / 2 + diagonal_range(a).second / 2),
        powers_(make_jets(taylor_block)) {
    power(1).value.load(a);
    if (tangent.direction) power(1).slope.load(*tangent.direction);
    for (Index j = 0; j < p_; ++j) power(1).value(j, j) -= shift_;
    for (int k = 2; k <= taylor_block; ++k) {
      const Scalar skew_mirror = k % 2 == 0 ? 1 : -1;
      clear(power(k));
      add_product(power(k), power(k / 2), power(k - k / 2),
                  structure == Structure::skew ? skew_mirror : mirror());
    }
  }

  /// The exponential or, with a tangent, its derivative. The truncation error is small both as the
  /// matrix stands and in the variables' `units`.
  MatrixX<Scalar> evaluate(const VectorX<Scalar>& units, Scalar tolerance) && {
    TaylorPlan plan = plan_taylor(rate(units), tolerance);
    // The factor that undoes the shift must not underflow where the result does not.
    const Scalar least_exponent = std::log(std::numeric_limits<Scalar>::min()) / 2;
    while (std::ldexp(shift_, -plan.squarings) < least_exponent) ++plan.squarings;
    const Scalar step = std::ldexp(Scalar{1}, -plan.squarings);
    if (plan.squarings > 0) scale_powers(step);

    Jets results = make_jets(2);
    Jet result = results[0];
    Jet next = results[1];
    const Scalar factor = std::exp(shift_ * step);
    write_block(result, plan.blocks - 1, true, factor);
    for (int block = plan.blocks - 2; block >= 0; --block) {
      write_block(next, block, false, factor);
      add_product(next, result, power(taylor_block), mirror());
      std::swap(result, next);
    }
    powers_ = make_jets(0);

    restore_diagonal(result.value, step);
    for (int left = plan.squarings - 1; left >= 0; --left) {
      clear(next);
      add_product(next, result, result, mirror());
      std::swap(result, next);
      restore_diagonal(result.value, std::ldexp(Scalar{1}, -left));
    }
    const Panel<Scalar>& answer = tangent_.direction ? result.slope : result.value;
    if (structure_ == Structure::symmetric && answer.rows <= mirror_cutoff)
      mirror_panel<Scalar>(answer, 1);
    return answer.unload(p_, p_);
  }

 private:
  /// A matrix and its derivative, which has no columns if there is no tangent.
  struct Jet {
    Panel<Scalar> value;
    Panel<Scalar> slope;
  };

  struct Jets {
    Workspace<Scalar> values;
    Workspace<Scalar> slopes;

    Jet operator[](Index k) { return {values[k], slopes[k]}; }
  };

  [[nodiscard]] Jets make_jets(Index count) const {
    const Shape shape = lower_if(structure_ == Structure::triangular);
    return {{count, p_, p_, shape},
            {count, p_, tangent_.direction ? p_ : 0, tangent_.upper ? Shape::upper : shape}};
  }

  Jet power(int k) { return powers_[k - 1]; }

  [[nodiscard]] Scalar mirror() const { return structure_ == Structure::symmetric ? 1 : 0; }

  static void clear(const Jet& jet) {
    set_zero(jet.value);
    if (jet.slope.cols > 0) set_zero(jet.slope);
  }

  void add_product(const Jet& c, const Jet& a, const Jet& b, Scalar sign) const {
    mirrored_multiply_add(c.value, trimmed(a.value, p_), b.value, sign);
    if (c.slope.cols == 0) return;
    mirrored_multiply_add(c.slope, a.slope, b.value, mirror());
    mirrored_multiply_add(c.slope, a.value, b.slope, mirror());
  }

  Scalar rate(const VectorX<Scalar>& units) {
    const auto plain = growth_rate<Scalar>(power(3).value, power(4).value, p_, nullptr);
    if (!std::isfinite(plain)) fail_overflow("the matrix exponential");
    if (units.size() != p_) return plain;
    const auto in_units =
        growth_rate<Scalar>(power(3).value, power(4).value, p_, padded_weights(units).data());
    return std::isfinite(in_units) ? std::max(plain, in_units) : plain;
  }

  /// One factor at a time if step⁴ alone would underflow.
  void scale_powers(Scalar step) {
    const bool tiny = !std::isnormal(step * step * step * step);
    Scalar factor = 1;
    for (int k = 1; k <= taylor_block; ++k) {
      factor = tiny ? step : factor * step;
      for (int times = 0; times < (tiny ? k : 1); ++times) {
        for (const Panel<Scalar>& part : {power(k).value, power(k).slope})
          combine<Scalar>(part, {{factor, part}});
      }
    }
  }

  /// Writes factor · Σ Aᵏ / (4 · block + k)! for k = 0, …, 3, and for k = 4 in the `last` block.
  void write_block(const Jet& target, int block, bool last, Scalar factor) {
    const auto term = [&](int k) {
      return factor * at(inverse_factorials<Scalar>, block * taylor_block + k);
    };
    for (Panel<Scalar> Jet::*const part : {&Jet::value, &Jet::slope}) {
      if ((target.*part).cols == 0) continue;
      combine<Scalar>(
          target.*part,
          {{term(3), power(3).*part}, {term(2), power(2).*part}, {term(1), power(1).*part}});
      if (last) combine<Scalar>(target.*part, {{1, target.*part}, {term(4), power(4).*part}});
    }
    for (Index j = 0; j < target.value.cols; ++j) target.value(j, j) += term(0);
  }

  /// A triangular exponential's diagonal is known, and squaring would double its error each time.
  void restore_diagonal(const Panel<Scalar>& result, Scalar step) const {
    if (structure_ != Structure::triangular) return;
    for (Index j = 0; j < p_; ++j) result(j, j) = std::exp(a_(j, j) * step);
  }

  Index p_;
  Structure structure_;
  Tangent<Scalar> tangent_;
  const MatrixX<Scalar>& a_;
  Scalar shift_;
  Jets powers_;
};

template <SupportedScalar Scalar>
MatrixX<Scalar> taylor_exp(const MatrixX<Scalar>& a, Structure structure,
                           const VectorX<Scalar>& units, Tangent<Scalar> tangent = {},
                           Scalar tolerance = epsilon<Scalar>) {
  return TaylorExponential<Scalar>(a, structure, tangent).evaluate(units, tolerance);
}

}  // namespace logcov::detail
