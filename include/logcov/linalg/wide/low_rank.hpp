#pragma once

#include <logcov/linalg/tiles/products.hpp>
#include <logcov/linalg/wide/selection.hpp>
#include <vector>

namespace logcov::detail {

/// The matrix columns · columnsᵀ + diag(extra). An empty `extra` counts as zero.
template <SupportedScalar Scalar>
struct Root {
  MatrixX<Scalar> columns;
  VectorX<Scalar> extra;
  bool lower = false;  ///< Whether `columns` is square and lower triangular.

  [[nodiscard]] VectorX<Scalar> diagonal() const {
    VectorX<Scalar> squares = columns.rowwise().squaredNorm();
    if (extra.size() > 0) squares += extra;
    return squares;
  }

  [[nodiscard]] MatrixX<Scalar> matrix() const {
    MatrixX<Scalar> full = gram(columns, lower);
    if (extra.size() > 0) full.diagonal() += extra;
    return full;
  }
};

/// diag(scales) · Z · core · Zᵀ · diag(scales), for a p × r matrix Z.
template <SupportedScalar Scalar>
struct LowRankTerm {
  VectorX<Scalar> scales;
  MatrixX<Scalar> core;
};

/// The entries of a sum of such terms, in O(p² r) time a term.
template <SupportedScalar Scalar>
Selection<Scalar> select_low_rank(const MatrixX<Scalar>& z,
                                  const std::vector<LowRankTerm<Scalar>>& terms, const Keep& keep) {
  const Index p = z.rows();
  const Buffer<Scalar> stored(p, z.cols());
  const Panel<Scalar> left = stored.panel();
  left.load(z);
  const auto compute = [&](Index k, const Emit<Scalar>& emit) {
    const Index first = k * panel_width;
    const Index width = std::min(panel_width, p - first);
    MatrixX<Scalar> sum = MatrixX<Scalar>::Zero(p - first, width);
    const Buffer<Scalar> right(z.cols(), width);
    const Buffer<Scalar> square(panel_width, width);
    for (const auto& [scales, core] : terms) {
      right.panel().load(product<Scalar>(core, z.middleRows(first, width).transpose() *
                                                   scales.segment(first, width).asDiagonal()));
      for (Index top = first; top < p; top += panel_width) {
        const Index height = std::min(panel_width, p - top);
        const Panel<Scalar> part = square.corner(height, width);
        multiply_into(part, left.block(top, 0, part.rows, left.cols), right.panel());
        sum.middleRows(top - first, height) +=
            scales.segment(top, height).asDiagonal() * part.matrix().topLeftCorner(height, width);
      }
    }
    emit(first, first, std::move(sum));
  };
  return select_entries<Scalar>({p, (p + panel_width - 1) / panel_width, compute}, keep);
}

}  // namespace logcov::detail
