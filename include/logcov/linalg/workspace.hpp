#pragma once

#include <logcov/support/types.hpp>

namespace logcov::detail {

/// The kernels work on whole tiles of this many rows and columns, so they have no edge cases.
inline constexpr Index tile = 8;

constexpr Index padded(Index length) { return (length + tile - 1) / tile * tile; }

/// Where the kernels' recursions cut a length of at least two tiles.
constexpr Index halve(Index length) { return length / (2 * tile) * tile; }

/// A view of column-major storage whose sides are whole tiles.
///
/// A `lower` panel is square and lower triangular. Its tiles above the diagonal are never read or
/// written; its diagonal tiles hold their zeros.
template <SupportedScalar Scalar>
struct Panel {
  Scalar* data;
  Index rows;
  Index cols;
  Index stride;
  bool lower;

  Scalar& operator()(Index i, Index j) const { return data[i + j * stride]; }

  [[nodiscard]] Panel block(Index i, Index j, Index height, Index width) const {
    return {&(*this)(i, j), height, width, stride, lower && i == j};
  }

  // The quarters of a square panel.
  [[nodiscard]] Panel top_left() const { return block(0, 0, halve(rows), halve(rows)); }
  [[nodiscard]] Panel bottom_left() const {
    return block(halve(rows), 0, rows - halve(rows), halve(rows));
  }
  [[nodiscard]] Panel bottom_right() const {
    return block(halve(rows), halve(rows), rows - halve(rows), rows - halve(rows));
  }

  [[nodiscard]] Eigen::Map<MatrixX<Scalar>, 0, Eigen::OuterStride<>> matrix() const {
    return {data, rows, cols, Eigen::OuterStride<>(stride)};
  }

  [[nodiscard]] Index first_row(Index j) const { return lower ? j / tile * tile : 0; }

  /// The stored part of column j.
  [[nodiscard]] Eigen::Map<VectorX<Scalar>> column(Index j) const {
    return {&(*this)(first_row(j), j), rows - first_row(j)};
  }

  void set_zero() const {
    for (Index j = 0; j < cols; ++j) column(j).setZero();
  }

  void scale(Scalar factor) const {
    for (Index j = 0; j < cols; ++j) column(j) *= factor;
  }

  /// Copies `source` into the top left corner, and pads it with zeros.
  void load(const MatrixX<Scalar>& source) const {
    for (Index j = 0; j < source.cols(); ++j) {
      const Index height = source.rows() - first_row(j);
      column(j).template tail<tile>().setZero();
      column(j).head(height) = source.col(j).tail(height);
    }
    for (Index j = source.cols(); j < cols; ++j) column(j).setZero();
  }

  /// The top left corner.
  [[nodiscard]] MatrixX<Scalar> unload(Index height, Index width) const {
    MatrixX<Scalar> result(height, width);
    for (Index j = 0; j < width; ++j) {
      result.col(j).head(first_row(j)).setZero();
      result.col(j).tail(height - first_row(j)) = column(j).head(height - first_row(j));
    }
    return result;
  }
};

/// Uninitialized storage for `count` panels of at least `rows` × `cols`.
template <SupportedScalar Scalar>
class Workspace {
 public:
  Workspace(Index count, Index rows, Index cols, bool lower)
      : rows_(padded(rows)),
        cols_(padded(cols)),
        // A stride of a large power of two would map a whole row to one cache set.
        stride_(rows_ % 64 == 0 ? rows_ + tile : rows_),
        lower_(lower),
        storage_(count * stride_ * cols_) {}

  Panel<Scalar> operator[](Index k) {
    return {storage_.data() + k * stride_ * cols_, rows_, cols_, stride_, lower_};
  }

 private:
  Index rows_;
  Index cols_;
  Index stride_;
  bool lower_;
  VectorX<Scalar> storage_;
};

}  // namespace logcov::detail
