#pragma once

#include <logcov/linalg/tiles/panel_sums.hpp>

// Work on the columns of panels, a tile's height at a time.

namespace logcov::detail {

template <SupportedScalar Scalar>
using TileColumn = Eigen::Vector<Scalar, tile>;

template <SupportedScalar Scalar>
Eigen::Map<TileColumn<Scalar>> tile_column(const Panel<Scalar>& panel, Index i, Index j) {
  return Eigen::Map<TileColumn<Scalar>>(&panel(i, j));
}

/// The inner product of the first columns of a and b.
template <SupportedScalar Scalar>
Scalar column_dot(const Panel<Scalar>& a, const Panel<Scalar>& b) {
  TileColumn<Scalar> sum = TileColumn<Scalar>::Zero();
  for (Index i = 0; i < a.rows; i += tile)
    sum += tile_column(a, i, 0).cwiseProduct(tile_column(b, i, 0));
  return sum.sum();
}

/// Writes the transpose of the full panel `source` to `target`.
template <SupportedScalar Scalar>
void transpose_into(const Panel<Scalar> target, const Panel<Scalar> source) {
  for (Index top = 0; top < source.rows; top += tile) {
    for (Index j = 0; j < source.cols; ++j) {
#pragma GCC unroll 8
      for (Index i = 0; i < tile; ++i) target(j, top + i) = source(top + i, j);
    }
  }
}

template <SupportedScalar Scalar>
void scale_diagonal_tiles(const Panel<Scalar>& a, Scalar factor) {
  for (Index j = 0; j < a.cols; ++j) tile_column(a, j / tile * tile, j) *= factor;
}

}  // namespace logcov::detail
