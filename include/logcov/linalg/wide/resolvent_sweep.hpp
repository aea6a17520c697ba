#pragma once

#include <logcov/linalg/triangular/inverse_and_root.hpp>
#include <logcov/linalg/wide/log_quadrature.hpp>
#include <span>

namespace logcov::detail {

/// Some consecutive variables of a semiseparable A: its block (I, I) is `square`, and block (I, J)
/// below the diagonal is left_I · right_J.
template <SupportedScalar Scalar>
struct Slab {
  Index first;
  Index size;
  Buffer<Scalar> square;
  Buffer<Scalar> left;
  Buffer<Scalar> right;
};

/// Forward substitution in ((1 − t) I + t A) x = b, a slab at a time, for all the nodes of a rule.
template <SupportedScalar Scalar>
class ResolventSweep {
 public:
  ResolventSweep(std::span<const LogNode<Scalar>> nodes, Index rank, Index tallest, Index columns)
      : nodes_(nodes),
        columns_(columns),
        squares_(2, tallest, tallest, Shape::lower),
        sides_(2, tallest, columns),
        carried_(size_of(nodes), rank, columns) {
    for (Index n = 0; n < size_of(nodes); ++n) set_zero(carried_[n]);
  }

  /// Σ right_J · x_J over the slabs so far: all that later ones need of them.
  [[nodiscard]] Panel<Scalar> carried(Index node) { return carried_[node]; }

  /// The next slab's part of x, which lasts until the next call. Its part of b begins at row `top`
  /// of `b`, or is zero if there is no such row.
  Panel<Scalar> solve(const Slab<Scalar>& slab, Index node, const MatrixX<Scalar>& b, Index top) {
    const Index height = padded(slab.size);
    const Panel<Scalar> inverse = squares_[0].block(0, 0, height, height);
    const Panel<Scalar> side = sides_[0].block(0, 0, height, padded(columns_));
    const Panel<Scalar> solution = sides_[1].block(0, 0, height, padded(columns_));
    const LogNode<Scalar>& own = at(nodes_, node);
    shifted_inverse(inverse, squares_[1].block(0, 0, height, height), slab.square.panel(), own.t,
                    own.rest);
    set_zero(side);
    for (Index j = 0; j < b.cols() && top < b.rows(); ++j)
      std::copy_n(&b(top, j), slab.size, &side(0, j));
    multiply_add<Scalar>(side, slab.left.panel(), carried_[node], -own.t);
    multiply_into(solution, inverse, side);
    multiply_add<Scalar>(carried_[node], slab.right.panel(), solution, 1);
    return solution;
  }

  /// A node's factor in log A, off the diagonal.
  [[nodiscard]] Scalar factor(Index node) const {
    return -at(nodes_, node).weight / at(nodes_, node).t;
  }

 private:
  std::span<const LogNode<Scalar>> nodes_;
  Index columns_;
  Workspace<Scalar> squares_;
  Workspace<Scalar> sides_;
  Workspace<Scalar> carried_;
};

}  // namespace logcov::detail
