#pragma once

#include <cmath>
#include <logcov/linalg/spectral/reflectors.hpp>

namespace logcov::detail {

/// A symmetric tridiagonal matrix.
template <SupportedScalar Scalar>
struct Tridiagonal {
  VectorX<Scalar> diagonal;
  VectorX<Scalar> beside;  ///< Entry k joins k and k + 1. The last is 0.
};

/// A = scale · Q T Qᵀ, where the entries of T are at most about p.
template <SupportedScalar Scalar>
struct Reduction {
  Scalar scale;
  Reflectors<Scalar> q;
  Tridiagonal<Scalar> t;
};

/// y += A x, as far as the columns from `first` to `last` of the symmetric A and their mirror
/// images go. The lower panel a holds A, and each of its entries is read once.
template <SupportedScalar Scalar>
void add_symmetric_columns(const Panel<Scalar> y, const Panel<Scalar> a, const Panel<Scalar> x,
                           Index first, Index last) {
  // One SIMD register each, so that the loop's all stay in registers.
  using Column = Eigen::Vector<Scalar, lanes<Scalar>>;
  for (Index j = first; j < last; j += 4) {
    const Index top = j / tile * tile;
    const Scalar x0 = x(j, 0);
    const Scalar x1 = x(j + 1, 0);
    const Scalar x2 = x(j + 2, 0);
    const Scalar x3 = x(j + 3, 0);
    tile_column(y, top, 0) += x0 * tile_column(a, top, j) + x1 * tile_column(a, top, j + 1) +
                              x2 * tile_column(a, top, j + 2) + x3 * tile_column(a, top, j + 3);
    Column dot0 = Column::Zero();
    Column dot1 = Column::Zero();
    Column dot2 = Column::Zero();
    Column dot3 = Column::Zero();
    for (Index i = top + tile; i < a.rows; i += lanes<Scalar>) {
      const Column own = Column::Map(&x(i, 0));
      Column sum = Column::Map(&y(i, 0));
      const auto add = [&](Column& dot, Scalar factor, Index column) {
        const Column entries = Column::Map(&a(i, column));
        dot += entries.cwiseProduct(own);
        sum += factor * entries;
      };
      add(dot0, x0, j);
      add(dot1, x1, j + 1);
      add(dot2, x2, j + 2);
      add(dot3, x3, j + 3);
      Column::Map(&y(i, 0)) = sum;
    }
    y(j, 0) += dot0.sum();
    y(j + 1, 0) += dot1.sum();
    y(j + 2, 0) += dot2.sum();
    y(j + 3, 0) += dot3.sum();
  }
}

/// Reduces a symmetric matrix by reflectors, whose updates of it are gathered into blocks
/// (Dongarra, Hammarling and Sorensen 1989).
template <SupportedScalar Scalar>
class Tridiagonalizer {
 public:
  /// Only the lower triangle is read.
  explicit Tridiagonalizer(const MatrixX<Scalar>& matrix)
      : p_(matrix.rows()),
        result_{1,
                {{p_, p_, Shape::lower}, VectorX<Scalar>(p_ - 1), 1},
                {VectorX<Scalar>(p_), VectorX<Scalar>::Zero(p_)}},
        a_(result_.q.vectors.panel()),
        pending_(p_, 2 * width + parts),
        scratch_(2 * width, p_) {
    a_.load(matrix);
    Scalar largest = 0;
    for (Index j = 0; j < a_.cols; ++j) {
      // A strip's update also touches a few tiles above the diagonal.
      for (Index i = j / strip * strip; i < j; ++i) a_(i, j) = a_(j, i);
      largest = std::max(largest, column_size<Scalar>(a_, j, nullptr) / static_cast<Scalar>(p_));
    }
    if (!(largest > 0)) return;
    constexpr int widest = std::numeric_limits<Scalar>::max_exponent - 2;
    result_.scale = std::ldexp(Scalar{1}, std::clamp(std::ilogb(largest), -widest, widest));
    combine<Scalar>(a_, {{1 / result_.scale, a_}});
  }

  Reduction<Scalar> run() && {
    for (Index first = 0; first < p_; first += width) {
      for (Index k = first; k < std::min(first + width, p_); ++k) reduce_column(k, k - first);
      const Index next = first + width;
      if (next >= p_) break;
      update_corner(next);
    }
    return std::move(result_);
  }

 private:
  static constexpr Index width = 2 * tile;
  static constexpr Index strip = 4 * tile;

  /// A large product with a vector is summed in this many parts, whatever the number of threads.
  static constexpr Index parts = 4;
  static constexpr Index least_to_share = 512;

  // The true matrix is a − V Wᵀ − W Vᵀ. These are columns of V and W, from row `top` down.
  [[nodiscard]] Panel<Scalar> v(Index top, Index l) const {
    return pending_.panel().column(top, l);
  }
  [[nodiscard]] Panel<Scalar> w(Index top, Index l) const { return v(top, width + l); }

  /// V and W have `held` columns so far, and get one more.
  void reduce_column(Index k, Index held) {
    const Index own_top = k / tile * tile;
    const Panel<Scalar> column = a_.column(own_top, k);
    for (Index l = 0; l < held; ++l)
      combine<Scalar>(
          column, {{1, column}, {-w(0, l)(k, 0), v(own_top, l)}, {-v(0, l)(k, 0), w(own_top, l)}});
    result_.t.diagonal(k) = a_(k, k);
    if (k + 1 == p_) return;

    const auto [tau, image] = make_reflector(a_, k + 1, k);
    result_.q.taus(k) = tau;
    result_.t.beside(k) = image;
    const Index top = (k + 1) / tile * tile;
    const Panel<Scalar> x = v(top, held);
    const Panel<Scalar> y = w(top, held);
    std::copy_n(&a_(top, k), x.rows, x.data);
    multiply_corner(y, x, top);
    for (Index l = 0; l < held; ++l)
      combine<Scalar>(
          y,
          {{1, y}, {-column_dot(w(top, l), x), v(top, l)}, {-column_dot(v(top, l), x), w(top, l)}});
    std::fill_n(y.data, k + 1 - top, Scalar{0});
    combine<Scalar>(y, {{tau, y}, {-tau * tau * column_dot(y, x) / 2, x}});
  }

  /// Calls work(part, first, last) for strips of the columns from `top` on, counted from there. A
  /// column always belongs to the same part, and a part to the same thread.
  template <std::invocable<Index, Index, Index> Work>
  void share_columns(Index top, const Work& work) const {
    parallel_for_in_place(parts, [&](Index part) {
      for (Index first = part * strip; first < a_.cols; first += parts * strip) {
        if (first + strip > top)
          work(part, std::max(first, top) - top, std::min(first + strip, a_.cols) - top);
      }
    });
  }

  /// y = a x, on the rows and columns from `top` on.
  void multiply_corner(const Panel<Scalar>& y, const Panel<Scalar>& x, Index top) const {
    const Panel<Scalar> corner = a_.block(top, top, x.rows, x.rows);
    if (x.rows < least_to_share) {
      set_zero(y);
      return add_symmetric_columns(y, corner, x, 0, x.rows);
    }
    const auto sum = [&](Index part) { return v(top, 2 * width + part); };
    for (Index part = 0; part < parts; ++part) set_zero(sum(part));
    share_columns(top, [&](Index part, Index first, Index last) {
      add_symmetric_columns(sum(part), corner, x, first, last);
    });
    combine<Scalar>(y, {{1, sum(0)}, {1, sum(1)}, {1, sum(2)}, {1, sum(3)}});
  }

  /// a −= V Wᵀ + W Vᵀ, on the rows and columns from `top` on.
  void update_corner(Index top) const {
    const Index side = a_.rows - top;
    const Panel<Scalar> corner = a_.block(top, top, side, side);
    const Panel<Scalar> left = pending_.panel().block(top, 0, side, 2 * width);
    const Panel<Scalar> right = crossed_transpose(left, scratch_.panel());
    if (side < least_to_share) return serial_multiply_add<Scalar>(corner, left, right, -1);
    share_columns(top, [&](Index /*part*/, Index first, Index last) {
      const Panel<Scalar> columns = right.block(0, first, 2 * width, last - first);
      const Panel<Scalar> target{&corner(first, first), side - first, last - first, corner.stride,
                                 Shape::full};
      serial_multiply_add<Scalar>(target, left.block(first, 0, side - first, 2 * width), columns,
                                  -1);
    });
  }

  Index p_;
  Reduction<Scalar> result_;
  Panel<Scalar> a_;
  Buffer<Scalar> pending_;  ///< V, W, and the parts of a product.
  Buffer<Scalar> scratch_;
};

template <SupportedScalar Scalar>
Reduction<Scalar> tridiagonalize(const MatrixX<Scalar>& matrix) {
  return Tridiagonalizer<Scalar>(matrix).run();
}

}  // namespace logcov::detail
