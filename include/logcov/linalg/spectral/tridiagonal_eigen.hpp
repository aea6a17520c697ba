#pragma once

#include <algorithm>
#include <cmath>
#include <logcov/linalg/spectral/secular_equation.hpp>
#include <logcov/linalg/spectral/tridiagonal.hpp>
#include <logcov/support/error.hpp>
#include <logcov/support/indices.hpp>
#include <vector>

namespace logcov::detail {

[[noreturn]] inline void fail_eigensolver() {
  fail<NumericalError>("the symmetric eigensolver did not converge: rescale the variables");
}

/// Turns columns i and j of a full panel: i becomes c · i + s · j, and j becomes c · j − s · i.
template <SupportedScalar Scalar>
void rotate_columns(const Panel<Scalar>& a, Index i, Index j, Scalar c, Scalar s) {
  for (Index row = 0; row < a.rows; row += tile) {
    const TileColumn<Scalar> first = tile_column(a, row, i);
    const TileColumn<Scalar> second = tile_column(a, row, j);
    tile_column(a, row, i) = c * first + s * second;
    tile_column(a, row, j) = c * second - s * first;
  }
}

/// The spectrum of a tridiagonal matrix whose norm is about 1 or more, by divide and conquer
/// (Cuppen 1981). Values and vectors are in no order.
template <SupportedScalar Scalar>
class TridiagonalEigen {
 public:
  explicit TridiagonalEigen(Tridiagonal<Scalar> t)
      : d_(std::move(t.diagonal)), e_(std::move(t.beside)), vectors_(d_.size(), d_.size()) {
    set_zero(vectors_.panel());
    solve(0, d_.size());
  }

  [[nodiscard]] const VectorX<Scalar>& values() const { return d_; }
  [[nodiscard]] Panel<Scalar> vectors() const { return vectors_.panel(); }

 private:
  static constexpr Scalar negligible = epsilon<Scalar> * epsilon<Scalar>;

  /// Which halves of the rows a vector has entries in.
  enum Rows : char { upper, both, lower };

  [[nodiscard]] Panel<Scalar> square(Index first, Index size) const {
    return vectors().block(first, first, padded(size), padded(size));
  }

  void solve(Index first, Index size) {
    constexpr Index most_to_iterate = 3 * tile;
    if (size <= most_to_iterate) return iterate(first, size);
    const Index half = halve(padded(size));
    const Scalar link = e_(first + half - 1);
    d_(first + half - 1) -= std::abs(link);
    d_(first + half) -= std::abs(link);
    solve(first, half);
    solve(first + half, size - half);
    merge(first, half, size, link);
  }

  /// Implicit QR steps with Wilkinson's shift.
  void iterate(Index first, Index size) {
    const Panel<Scalar> z = square(first, size);
    Scalar* const d = &d_(first);
    Scalar* const e = &e_(first);
    for (Index k = 0; k < size; ++k) z(k, k) = 1;
    const auto is_cut = [&](Index k) {
      return 2 * std::abs(e[k]) <= epsilon<Scalar> * (std::abs(d[k]) + std::abs(d[k + 1])) ||
             std::abs(e[k]) <= negligible;
    };
    for (Index end = size - 1, steps = 0; end > 0;) {
      if (is_cut(end - 1)) {
        --end;
        continue;
      }
      if (++steps > 60 * size) fail_eigensolver();
      Index start = end - 1;
      while (start > 0 && !is_cut(start - 1)) --start;
      const Scalar gap = (d[end - 1] - d[end]) / 2;
      const Scalar last = e[end - 1] * e[end - 1];
      Scalar x = d[start] - d[end] + last / (gap + std::copysign(std::sqrt(gap * gap + last), gap));
      Scalar bulge = e[start];
      for (Index k = start; k < end; ++k) {
        const Scalar squared = x * x + bulge * bulge;
        const Scalar length =
            squared > negligible * negligible ? std::sqrt(squared) : std::hypot(x, bulge);
        const Scalar c = length > 0 ? x / length : 1;
        const Scalar s = length > 0 ? bulge / length : 0;
        if (k > start) e[k - 1] = length;
        const Scalar turn = s * (d[k + 1] - d[k]) + 2 * c * e[k];
        d[k] += s * turn;
        d[k + 1] -= s * turn;
        x = e[k] = c * turn - e[k];
        if (k + 1 < end) {
          bulge = s * e[k + 1];
          e[k + 1] *= c;
        }
        rotate_columns(z, k, k + 1, c, s);
      }
    }
  }

  /// In the halves' eigenvectors, the whole is diag(d) + z zᵀ.
  void merge(Index first, Index half, Index size, Scalar link) {
    const Panel<Scalar> q = square(first, size);
    VectorX<Scalar> z(size);
    std::vector<Rows> rows(to_size(size), lower);
    std::fill_n(rows.begin(), half, upper);
    const Scalar root = std::sqrt(std::abs(link));
    for (Index k = 0; k < size; ++k)
      z(k) = k < half ? root * q(half - 1, k) : std::copysign(root, link) * q(half, k);
    const std::vector<Index> active = deflate(q, &d_(first), z, rows);
    if (active.empty()) return;

    VectorX<Scalar> poles(size_of(active));
    for (Index k = 0; k < poles.size(); ++k) poles(k) = d_(first + at(active, k));
    const SecularEquation<Scalar> equation(std::move(poles), gather<Scalar>(z, active, {0}));
    for (Index k = 0; k < size_of(active); ++k) d_(first + at(active, k)) = equation.values()(k);
    combine_vectors(q.block(0, 0, half, q.cols), active, rows, lower, equation.vectors());
    combine_vectors(q.block(half, 0, q.rows - half, q.cols), active, rows, upper,
                    equation.vectors());
  }

  /// The columns, by increasing d, that are not yet eigenvectors. The others have a negligible z,
  /// or get one by a rotation with a neighbour of nearly the same d.
  static std::vector<Index> deflate(const Panel<Scalar>& q, Scalar* d, VectorX<Scalar>& z,
                                    std::vector<Rows>& rows) {
    const VectorX<Scalar> poles = VectorX<Scalar>::Map(d, z.size());
    const Scalar length = z.norm();
    const Scalar tolerance =
        std::max(2 * epsilon<Scalar> * std::max(poles.cwiseAbs().maxCoeff(), length * length),
                 std::sqrt(std::sqrt(std::numeric_limits<Scalar>::min())));
    std::vector<Index> active;
    for (const Index k : increasing_order(poles)) {
      if (length * std::abs(z(k)) <= tolerance) continue;
      if (!active.empty()) {
        const Index j = active.back();
        const Scalar joint = std::sqrt(z(j) * z(j) + z(k) * z(k));
        const Scalar c = z(k) / joint;
        const Scalar s = z(j) / joint;
        const Scalar gap = d[k] - d[j];
        if (std::abs(gap * c * s) <= tolerance) {
          rotate_columns(q, k, j, c, s);
          z(k) = joint;
          d[k] -= s * s * gap;
          d[j] += s * s * gap;
          if (at(rows, j) != at(rows, k)) at(rows, k) = both;
          active.pop_back();
        }
      }
      active.push_back(k);
    }
    return active;
  }

  /// Multiplies the `active` columns of one half of the rows by u. Those that are `absent` from
  /// this half are zero.
  static void combine_vectors(const Panel<Scalar>& q, const std::vector<Index>& active,
                              const std::vector<Rows>& rows, Rows absent,
                              const MatrixX<Scalar>& u) {
    constexpr Index strip = 128;
    std::vector<Index> present = index_range(u.rows());
    std::erase_if(present, [&](Index k) { return at(rows, at(active, k)) == absent; });
    const Index depth = size_of(present);
    if (depth == 0) return;
    const Buffer<Scalar> old(q.rows, depth);
    for (Index k = 0; k < depth; ++k)
      std::copy_n(&q(0, at(active, at(present, k))), q.rows, &old.panel()(0, k));
    set_zero(old.panel().block(0, depth, q.rows, padded(depth) - depth));
    for_each_strip(u.cols(), strip, q.rows * depth, [&](Index left, Index count) {
      const Buffer<Scalar> factors(depth, count);
      const Buffer<Scalar> result(q.rows, count);
      const Panel<Scalar> right = factors.panel();
      set_zero(right);
      for (Index j = 0; j < count; ++j) {
        for (Index k = 0; k < depth; ++k) right(k, j) = u(at(present, k), left + j);
      }
      multiply_into(result.panel(), old.panel(), right);
      for (Index j = 0; j < count; ++j)
        std::copy_n(&result.panel()(0, j), q.rows, &q(0, at(active, left + j)));
    });
  }

  VectorX<Scalar> d_;
  VectorX<Scalar> e_;
  Buffer<Scalar> vectors_;
};

}  // namespace logcov::detail
