#pragma once

#include <cmath>
#include <logcov/linalg/spectral/tridiagonal.hpp>
#include <numbers>

// The logarithm of a tridiagonal matrix, without its eigenvectors.

namespace logcov::detail {

/// Whether sign · (T − shift I) is positive definite.
template <SupportedScalar Scalar>
bool is_definite(const Tridiagonal<Scalar>& t, Scalar shift, Scalar sign) {
  Scalar pivot = sign * (t.diagonal(0) - shift);
  for (Index k = 1; k < t.diagonal.size() && pivot > 0; ++k)
    pivot = sign * (t.diagonal(k) - shift) - t.beside(k - 1) * t.beside(k - 1) / pivot;
  return pivot > 0;
}

template <SupportedScalar Scalar>
struct SpectralRange {
  Scalar low;  ///< It is 0 if the matrix is singular to rounding, or indefinite.
  Scalar high;
};

/// Bounds on the eigenvalues, each within about a tenth, by bisection on the log scale.
template <SupportedScalar Scalar>
SpectralRange<Scalar> spectral_range(const Tridiagonal<Scalar>& t) {
  const auto bisect = [&t](Scalar bound, Scalar inside, Scalar sign) {
    while (10 * std::abs(inside - bound) > std::min(inside, bound)) {
      const Scalar middle = std::sqrt(inside * bound);
      (is_definite(t, middle, sign) ? bound : inside) = middle;
    }
    return bound;
  };
  const Scalar largest = t.diagonal.maxCoeff();
  if (!(largest > 0) || !is_definite<Scalar>(t, epsilon<Scalar> * largest, 1)) return {0, 1};
  return {bisect(epsilon<Scalar> * largest, largest, 1), bisect(3 * largest, largest, -1)};
}

/// log(T / c) = ∫ (s / (c + s)) I − s (T + s I)⁻¹ d log s, where c is the centre of the spectrum.
///
/// The trapezoidal rule takes the integral, with both tails drawn in doubly exponentially (Takahasi
/// and Mori 1974). An entry of a shifted inverse is the diagonal one in its row times a product of
/// multipliers, so a few rows of the sum are one matrix product over the nodes. Down each column of
/// the panels here run the nodes.
template <SupportedScalar Scalar>
class TridiagonalLog {
 public:
  TridiagonalLog(const Tridiagonal<Scalar>& t, const SpectralRange<Scalar>& range)
      : p_(t.diagonal.size()),
        centre_(std::sqrt(range.low * range.high)),
        core_(std::log(range.high / range.low) / 2 + 1),
        nodes_(padded(static_cast<Index>(2 * (core_ + std::log(digits())) / step()) + 2)),
        multipliers_(nodes_, p_),
        weighted_(nodes_, p_),
        products_(nodes_, p_),
        diagonal_(p_) {
    set_zero(multipliers_.panel());
    set_zero(weighted_.panel());
    diagonal_.setZero();
    for (Index first = 0; first < nodes_; first += tile) factorize(t, first);
  }

  [[nodiscard]] Scalar centre() const { return centre_; }

  /// Writes log(T / centre) to a lower panel.
  void write(const Panel<Scalar>& f) const {
    set_zero(f);
    const Panel<Scalar> products = products_.panel();
    const Buffer<Scalar> columns(nodes_, tile);
    const Buffer<Scalar> rows(tile, nodes_);
    Index left = 0;  // The products before this column have died away.
    for (Index top = 0; top < f.rows; top += tile) {
      // `products` run from each earlier column to `top`, and `columns` from there to each row.
      for (Index i = 0; i < tile; ++i) {
        const Panel<Scalar> running = columns.panel().column(0, i);
        std::copy_n(&weighted_.panel()(0, top + i), nodes_, running.data);
        for (Index j = i - 1; j >= 0; --j) {
          multiply(running, multipliers_.panel().column(0, top + j));
          f(top + i, top + j) = f(top + j, top + i) = sum(running);
        }
        if (top + i < p_) f(top + i, top + i) = diagonal_(top + i);
      }
      transpose_into(rows.panel(), columns.panel());
      if (left < top)
        multiply_add<Scalar>(f.block(top, left, tile, top - left), rows.panel(),
                             products.block(0, left, nodes_, top - left), 1);

      for (Index j = top + tile - 1; j >= top; --j) {
        std::copy_n(&multipliers_.panel()(0, j), nodes_, &products(0, j));
        if (j + 1 < top + tile) multiply(products.column(0, j), products.column(0, j + 1));
      }
      for (Index j = left; j < top; ++j) multiply(products.column(0, j), products.column(0, top));
      // A later product is at most the root of the condition number times an earlier one.
      while (left < top && column_size<Scalar>(products, left + tile - 1, nullptr) == 0)
        left += tile;
    }
  }

 private:
  using Nodes = Eigen::Array<Scalar, tile, 1>;

  static Scalar digits() { return 2 - std::log(epsilon<Scalar>); }
  static Scalar step() {
    return std::numbers::pi_v<Scalar> * std::numbers::pi_v<Scalar> / digits();
  }

  /// Entries below ε² become 0, and so never subnormal, which is slow.
  static Nodes flushed(const Nodes& values) { return (values + epsilon<Scalar>)-epsilon<Scalar>; }

  static void multiply(const Panel<Scalar>& column, const Panel<Scalar>& factors) {
    for (Index n = 0; n < column.rows; n += tile)
      tile_column(column, n, 0) =
          flushed(tile_column(column, n, 0).array() * tile_column(factors, n, 0).array());
  }

  static Scalar sum(const Panel<Scalar>& column) {
    TileColumn<Scalar> total = TileColumn<Scalar>::Zero();
    for (Index n = 0; n < column.rows; n += tile) total += tile_column(column, n, 0);
    return total.sum();
  }

  /// Eliminates T + s I from both ends, for a tile of nodes from the `first` on.
  void factorize(const Tridiagonal<Scalar>& t, Index first) {
    Nodes shifts;
    Nodes weights;  // times the shifts
    for (Index n = 0; n < tile; ++n) {
      const Scalar place =
          step() * (static_cast<Scalar>(first + n) - static_cast<Scalar>(nodes_ - 1) / 2);
      const Scalar up = std::exp(place - core_);
      const Scalar down = std::exp(-place - core_);
      const bool matters = std::max(up, down) < 3 * digits() / 2;
      shifts(n) = matters ? centre_ * std::exp(place + up - down) : centre_;
      weights(n) = matters ? step() * (1 + up + down) * shifts(n) : 0;
    }
    const Panel<Scalar> multipliers = multipliers_.panel();
    const Panel<Scalar> weighted = weighted_.panel();
    Nodes from_above = Nodes::Zero();
    for (Index k = 0; k < p_; ++k) {
      const Nodes rest = t.diagonal(k) - from_above;
      const Nodes ratios = t.beside(k) / (rest + shifts);
      tile_column(weighted, first, k) = rest;
      tile_column(multipliers, first, k) = flushed(-ratios);
      from_above = t.beside(k) * ratios;
    }
    const Nodes shares = weights / (centre_ + shifts);
    Nodes from_below = Nodes::Zero();
    for (Index k = p_ - 1; k >= 0; --k) {
      const Nodes rest = tile_column(weighted, first, k).array() - from_below;
      const Nodes inverses = (rest + shifts).inverse();
      diagonal_(k) += (shares * (rest - centre_) * inverses).sum();
      tile_column(weighted, first, k) = flushed(-weights * inverses);
      if (k > 0)
        from_below = t.beside(k - 1) * t.beside(k - 1) / (t.diagonal(k) - from_below + shifts);
    }
  }

  Index p_;
  Scalar centre_;
  Scalar core_;  ///< The nodes are evenly spaced in log s up to this far from the centre.
  Index nodes_;
  Buffer<Scalar> multipliers_;  ///< Column j takes an entry of an inverse from column j + 1 to j.
  Buffer<Scalar> weighted_;     ///< Each node's term, on the diagonal of its inverse.
  Buffer<Scalar> products_;
  VectorX<Scalar> diagonal_;
};

}  // namespace logcov::detail
