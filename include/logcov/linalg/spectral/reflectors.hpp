#pragma once

#include <cmath>
#include <logcov/linalg/tiles/panel_columns.hpp>
#include <logcov/linalg/tiles/panel_product.hpp>

// Householder reflectors I − τ v vᵀ, and their products.

namespace logcov::detail {

template <SupportedScalar Scalar>
struct Reflection {
  Scalar tau;
  Scalar image;  ///< What the first entry becomes. The others become 0.
};

/// Overwrites column j with the v that reflects its part from row `first` on to that row's axis. v
/// is 1 there, and 0 from the top of that tile down to there.
///
/// The matrix has been scaled to entries of about 1, so a tail below ε² counts as 0.
template <SupportedScalar Scalar>
Reflection<Scalar> make_reflector(const Panel<Scalar>& a, Index first, Index j) {
  constexpr Scalar negligible = epsilon<Scalar> * epsilon<Scalar>;
  const Index top = first / tile * tile;
  const Scalar head = a(first, j);
  for (Index i = top; i <= first; ++i) a(i, j) = 0;
  const Panel<Scalar> column = a.column(top, j);
  const Scalar tail = column_dot(column, column);
  Reflection<Scalar> reflection{0, head};
  Scalar factor = 0;
  if (tail > negligible * negligible) {
    const Scalar image = -std::copysign(std::sqrt(head * head + tail), head);
    reflection = {(image - head) / image, image};
    factor = 1 / (head - image);
  }
  combine<Scalar>(column, {{factor, column}});
  a(first, j) = 1;
  return reflection;
}

/// [y x]ᵀ for a `pair` [x y], in the corner of `scratch`. Their product is x yᵀ + y xᵀ.
template <SupportedScalar Scalar>
Panel<Scalar> crossed_transpose(const Panel<Scalar>& pair, const Panel<Scalar>& scratch) {
  const Index width = pair.cols / 2;
  transpose_into(scratch.block(width, 0, width, pair.rows), pair.block(0, 0, pair.rows, width));
  transpose_into(scratch.block(0, 0, width, pair.rows), pair.block(0, width, pair.rows, width));
  return scratch.block(0, 0, pair.cols, pair.rows);
}

/// The product of some consecutive reflectors, as I − Y Vᵀ on the rows from `top` down (Bischof
/// and Van Loan 1987).
template <SupportedScalar Scalar>
class ReflectorBlock {
 public:
  static constexpr Index most = 32;

  /// Column k of `vectors` holds a v from row k + `shift` down. The block begins with the `top`-th.
  ReflectorBlock(const Panel<Scalar>& vectors, const VectorX<Scalar>& taus, Index shift, Index top)
      : top_(top),
        rows_(vectors.rows - top),
        width_(std::min(most, padded(taus.size()) - top)),
        tall_(2, rows_, 2 * width_),
        flat_(width_, rows_) {
    const Index count = std::min(width_, taus.size() - top);
    set_zero(v());
    for (Index k = 0; k < count; ++k)
      std::copy_n(&vectors(top + k + shift, top + k), rows_ - k - shift, &v()(k + shift, k));
    transpose_into(flat_.panel(), v());

    // Y = V T, with T upper triangular.
    Workspace<Scalar> squares(2, width_, width_);
    const Panel<Scalar> products = squares[0];
    const Panel<Scalar> t = squares[1];
    multiply_into(products, flat_.panel(), v());
    set_zero(t);
    for (Index k = 0; k < count; ++k) {
      const Panel<Scalar> column = t.column(0, k);
      t(k, k) = taus(top + k);
      for (Index l = 0; l < k; ++l)
        combine<Scalar>(column, {{1, column}, {-taus(top + k) * products(l, k), t.column(0, l)}});
    }
    multiply_into(y(), v(), t);
  }

  /// Reflects `count` columns of z, from the `first` on.
  void apply(const Panel<Scalar>& z, Index first, Index count) const {
    subtract(y(), flat_.panel(), z, first, count);
  }

  /// The same with the reflectors in the other order.
  void apply_inverse(const Panel<Scalar>& z, Index first, Index count) const {
    const Buffer<Scalar> flat_y(width_, rows_);
    transpose_into(flat_y.panel(), y());
    subtract(v(), flat_y.panel(), z, first, count);
  }

  /// Reflects the rows and the columns of a symmetric matrix, which the lower panel f holds.
  void apply_on_both_sides(const Panel<Scalar>& f) const {
    apply(f, 0, top_);
    // With X = F V and Z = X − Y Vᵀ X / 2, the corner loses Y Zᵀ + Z Yᵀ.
    const Panel<Scalar> corner = f.block(top_, top_, rows_, rows_);
    const Panel<Scalar> pair = tall_[0];
    const Panel<Scalar> z = pair.block(0, width_, rows_, width_);
    const Panel<Scalar> mirrored = tall_[1].block(0, width_, rows_, width_);
    const Buffer<Scalar> scratch(2 * width_, rows_);
    scale_diagonal_tiles<Scalar>(corner, Scalar{1} / 2);
    multiply_into(z, corner, v());
    multiply_into(scratch.corner(width_, rows_), flat_.panel(), corner);
    scale_diagonal_tiles<Scalar>(corner, 2);
    transpose_into(mirrored, scratch.corner(width_, rows_));
    combine<Scalar>(z, {{1, z}, {1, mirrored}});
    multiply_into(scratch.corner(width_, width_), flat_.panel(), z);
    multiply_add<Scalar>(z, y(), scratch.corner(width_, width_), Scalar{-1} / 2);
    multiply_add<Scalar>(corner, pair, crossed_transpose(pair, scratch.panel()), -1);
  }

 private:
  /// z −= tall · flat · z, a strip at a time, which stays in cache.
  void subtract(const Panel<Scalar>& tall, const Panel<Scalar>& flat, const Panel<Scalar>& z,
                Index first, Index count) const {
    constexpr Index strip = 32;
    for_each_strip(count, strip, rows_ * width_, [&](Index left, Index length) {
      const Panel<Scalar> part{&z(top_, first + left), rows_, length, z.stride, Shape::full};
      const Buffer<Scalar> dots(width_, length);
      multiply_into(dots.panel(), flat, part);
      multiply_add<Scalar>(part, tall, dots.panel(), -1);
    });
  }

  [[nodiscard]] Panel<Scalar> y() const { return tall_[0].block(0, 0, rows_, width_); }
  [[nodiscard]] Panel<Scalar> v() const { return tall_[1].block(0, 0, rows_, width_); }

  Index top_;
  Index rows_;
  Index width_;
  mutable Workspace<Scalar> tall_;  ///< Y and V, each with as much room again beside it.
  Buffer<Scalar> flat_;             ///< Vᵀ.
};

/// Q = H₀ H₁ ⋯, where column k of `vectors` holds the v of H_k from row k + `shift` down.
template <SupportedScalar Scalar>
struct Reflectors {
  Buffer<Scalar> vectors;
  VectorX<Scalar> taus;
  Index shift;

  [[nodiscard]] ReflectorBlock<Scalar> block(Index top) const {
    return {vectors.panel(), taus, shift, top};
  }

  /// Where the last block begins, or less than 0. They act on a matrix from the last to the first.
  [[nodiscard]] Index last_top() const { return (taus.size() + step - 1) / step * step - step; }

  /// Overwrites z with Q z.
  void apply(const Panel<Scalar>& z) const {
    for (Index top = last_top(); top >= 0; top -= step) block(top).apply(z, 0, z.cols);
  }

  /// Overwrites the symmetric F in a lower panel with Q F Qᵀ.
  void apply_on_both_sides(const Panel<Scalar>& f) const {
    for (Index top = last_top(); top >= 0; top -= step) block(top).apply_on_both_sides(f);
  }

  static constexpr Index step = ReflectorBlock<Scalar>::most;
};

}  // namespace logcov::detail
