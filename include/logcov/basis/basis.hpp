#pragma once

#include <logcov/support/macros/hide.hpp>

#include <algorithm>
#include <logcov/support/checks.hpp>
#include <string_view>
#include <vector>

namespace logcov {

/// A place in a matrix, counted from 0.
struct Position {
  Index row;
  Index column;

  friend bool operator==(const Position&, const Position&) = default;
};

/// A vector space of p × p matrices with its canonical basis: L(α) = α₀ B₀ + α₁ B₁ + ….
///
/// α runs down the columns of the lower triangle, leaving out the entries that the space fixes at
/// zero. A skew coefficient is the entry above the diagonal, so L(row, column) = −α there.
///
///     const Basis basis = Basis::strictly_lower(3);
///     const Eigen::MatrixXd L = basis.expand(Eigen::Vector3d(1, 2, 3));  // L(2, 1) is 3
///     basis.index(2, 1);                                                 // 2
class Basis {
 public:
  static Basis symmetric(Index p) { return {unit_blocks(p), Part::both, 1}; }
  static Basis diagonal(Index p) { return {unit_blocks(p), Part::within, 0}; }
  static Basis skew(Index p) { return {unit_blocks(p), Part::between, -1}; }
  static Basis lower(Index p) { return {unit_blocks(p), Part::both, 0}; }
  static Basis strictly_lower(Index p) { return {unit_blocks(p), Part::between, 0}; }

  /// Free below the diagonal blocks, whose sizes are `blocks`.
  static Basis block_strictly_lower(const std::vector<Index>& blocks) {
    return {blocks, Part::between, 0};
  }

  /// Symmetric within the diagonal blocks, and zero outside them.
  static Basis block_symmetric(const std::vector<Index>& blocks) {
    return {blocks, Part::within, 1};
  }

  /// p: the side of the matrices.
  [[nodiscard]] Index matrix_size() const { return detail::size_of(columns_); }

  /// The number of basis matrices: the length of α.
  [[nodiscard]] Index dimension() const { return dimension_; }

  /// L(column, row) is this times L(row, column): 1 if symmetric, −1 if skew, else 0.
  [[nodiscard]] int mirror_sign() const { return mirror_; }

  /// Where coefficient k stands in the lower triangle.
  [[nodiscard]] Position position(Index k) const {
    detail::require_index(k, dimension_, "the basis index");
    const auto column = std::partition_point(columns_.begin(), columns_.end(), [k](const Run& run) {
      return run.offset + run.length <= k;
    });
    return {column->first + k - column->offset, static_cast<Index>(column - columns_.begin())};
  }

  /// Whether the space leaves this entry free.
  [[nodiscard]] bool contains(Index row, Index column) const {
    if (mirror_ != 0 && row < column) std::swap(row, column);
    if (column < 0 || column >= matrix_size()) return false;
    const Run& run = detail::at(columns_, column);
    return row >= run.first && row < run.first + run.length;
  }

  /// The coefficient that sets this entry. Mirrored entries share one.
  [[nodiscard]] Index index(Index row, Index column) const {
    if (!contains(row, column)) {
      detail::fail("entry (", row, ", ", column, ") has no coefficient in this space of ",
                   matrix_size(), " x ", matrix_size(), " matrices: test it with contains() first");
    }
    const Run& run = detail::at(columns_, std::min(row, column));
    return run.offset + std::max(row, column) - run.first;
  }

  /// The k-th basis matrix.
  template <SupportedScalar Scalar = double>
  [[nodiscard]] MatrixX<Scalar> element(Index k) const {
    detail::require_index(k, dimension_, "the basis index");
    return expand(VectorX<Scalar>::Unit(dimension_, k));
  }

  /// α → L.
  template <MatrixExpression Alpha>
  [[nodiscard]] MatrixX<typename Alpha::Scalar> expand(const Alpha& alpha) const {
    using Scalar = typename Alpha::Scalar;
    if constexpr (std::same_as<Alpha, VectorX<Scalar>>) {
      if (alpha.size() == dimension_ && detail::all_finite(alpha)) return fill(alpha);
    }
    const auto values = detail::checked_vector<Scalar>(alpha, "alpha");
    if (values.size() != dimension_) {
      detail::fail("alpha has ", values.size(), " entries, and this space of ", matrix_size(),
                   " x ", matrix_size(), " matrices has dimension ", dimension_,
                   ": pass one coefficient for each basis matrix");
    }
    return fill(values);
  }

  /// L → α, for an L that is in the space up to rounding. Errors call it `name`.
  template <MatrixExpression Element>
  [[nodiscard]] VectorX<typename Element::Scalar> coordinates(const Element& L,
                                                              std::string_view name = "L") const {
    using Scalar = typename Element::Scalar;
    const MatrixX<Scalar>& matrix = L;
    VectorX<Scalar> alpha = project(matrix, name);
    Position worst{};
    const Scalar gap = (fill(alpha) - matrix).cwiseAbs().maxCoeff(&worst.row, &worst.column);
    if (gap > detail::rounding_tolerance<Scalar>() * matrix.cwiseAbs().maxCoeff()) {
      detail::fail(name, " is not in this space: entry (", worst.row, ", ", worst.column,
                   ") is off by ", gap, "; correct it, or call project() to ignore such entries");
    }
    return alpha;
  }

  /// The coefficients that the free entries of a matrix's lower triangle give; the rest is ignored.
  template <MatrixExpression Element>
  [[nodiscard]] VectorX<typename Element::Scalar> project(const Element& L,
                                                          std::string_view name = "L") const {
    using Scalar = typename Element::Scalar;
    const MatrixX<Scalar>& matrix = L;
    detail::require_square(matrix, name);
    if (matrix.rows() != matrix_size()) {
      detail::fail(name, " has ", matrix.rows(), " rows: pass a matrix with ", matrix_size());
    }
    VectorX<Scalar> alpha(dimension_);
    for (Index j = 0; j < matrix_size(); ++j) {
      const Run& run = detail::at(columns_, j);
      alpha.segment(run.offset, run.length) = matrix.col(j).segment(run.first, run.length);
    }
    if (mirror_ < 0) alpha = Scalar{0} - alpha.array();
    return alpha;
  }

  /// Calls visit(k, position(k)) for every k in order, in O(1) each.
  template <std::invocable<Index, Position> Visit>
  void for_each(const Visit& visit) const {
    for (Index j = 0; j < matrix_size(); ++j) {
      const Run& run = detail::at(columns_, j);
      for (Index n = 0; n < run.length; ++n) visit(run.offset + n, Position{run.first + n, j});
    }
  }

  friend bool operator==(const Basis&, const Basis&) = default;

 private:
  /// Which part of the lower triangle is free, relative to the diagonal blocks.
  enum class Part { within, between, both };

  /// The free entries of a column: `length` of them from row `first`, at α(`offset`) onwards.
  struct Run {
    Index first;
    Index length;
    Index offset;

    friend bool operator==(const Run&, const Run&) = default;
  };

  Basis(const std::vector<Index>& blocks, Part part, int mirror) : mirror_(mirror) {
    if (blocks.empty()) detail::fail("blocks is empty: give the size of at least one block");
    Index p = 0;
    for (Index b = 0; b < detail::size_of(blocks); ++b) {
      const Index size = detail::at(blocks, b);
      if (size < 1 || size > detail::largest_side - p) {
        detail::fail("blocks[", b, "] is ", size, ": give sizes of at least 1 that sum to p");
      }
      p += size;
    }
    columns_.reserve(detail::to_size(p));
    for (const Index size : blocks) {
      const Index end = matrix_size() + size;
      for (Index j = end - size; j < end; ++j) {
        const Index first = part == Part::between ? end : j;
        const Index length = (part == Part::within ? end : p) - first;
        columns_.push_back({first, length, dimension_});
        dimension_ += length;
      }
    }
  }

  static std::vector<Index> unit_blocks(Index p) {
    if (p < 1 || p > detail::largest_side)
      detail::fail("p is ", p, ": pass a size from 1 to ", detail::largest_side);
    std::vector<Index> blocks(detail::to_size(p), 1);
    return blocks;
  }

  template <SupportedScalar Scalar>
  [[nodiscard]] MatrixX<Scalar> fill(const VectorX<Scalar>& alpha) const {
    MatrixX<Scalar> L = MatrixX<Scalar>::Zero(matrix_size(), matrix_size());
    for (Index j = 0; j < matrix_size(); ++j) {
      const Run& run = detail::at(columns_, j);
      std::copy_n(alpha.data() + run.offset, run.length, L.data() + j * L.rows() + run.first);
    }
    if (mirror_ == 0) return L;
    detail::for_each_lower(L.rows(), [&L, skew = mirror_ < 0](Index i, Index j) {
      L(j, i) = L(i, j);
      if (skew) L(i, j) = 0 - L(i, j);
    });
    return L;
  }

  std::vector<Run> columns_;
  Index dimension_ = 0;
  int mirror_;
};

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
