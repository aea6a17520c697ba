#pragma once

#include <logcov/linalg/triangular/inverse_and_root.hpp>
#include <logcov/linalg/wide/log_quadrature.hpp>
#include <logcov/linalg/wide/low_rank.hpp>
#include <logcov/support/random.hpp>
#include <span>
#include <vector>

namespace logcov::detail {

/// A lower-triangular matrix A in O(p r) numbers. It is cut into slabs of consecutive variables:
/// block (I, I) is dense, and block (I, J) below it is left_I · right_J.
template <SupportedScalar Scalar>
class Semiseparable {
 public:
  using Matrix = MatrixX<Scalar>;

  /// Appends a slab of b variables: `square` is b × b, `left` b × r and `right` r × b.
  void append(const Matrix& square, const Matrix& left, const Matrix& right) {
    const Index size = square.rows();
    const Index rank = left.cols();
    Slab slab{size_, size, {size, size, Shape::lower}, {size, rank}, {rank, size}};
    slab.square.panel().load(square);
    for (Index j = size; j < padded(size); ++j) slab.square.panel()(j, j) = 1;
    slab.left.panel().load(left);
    slab.right.panel().load(right);
    slabs_.push_back(std::move(slab));
    size_ += size;
  }

  /// The entries of diag(units) · log A · diag(units)⁻¹ below the diagonal.
  ///
  /// There, a node's integrand is −((1 − t) I + t A)⁻¹ / t, whose columns take O(p r) each.
  [[nodiscard]] Selection<Scalar> select_logarithm(const VectorX<Scalar>& units,
                                                   const Keep& keep) const {
    LowerPanels<Scalar> panels;
    std::vector<std::size_t> first_slabs;
    for (std::size_t s = 0; s < slabs_.size(); ++s) {
      if (s > 0 && slabs_[s].first - panels.starts.back() < panel_width) continue;
      panels.starts.push_back(slabs_[s].first);
      first_slabs.push_back(s);
    }
    panels.starts.push_back(size_);
    // Later columns need fewer nodes. Each rule serves its own panel and those up to the next
    // rule's.
    std::vector<Index> leaders{0};
    while (2 * leaders.back() + 1 < std::ssize(first_slabs))
      leaders.push_back(2 * leaders.back() + 1);
    const auto rules = parallel_map(std::ssize(leaders), [&](Index k) {
      return quadrature_rule(at(first_slabs, at(leaders, k)), keep.tolerance);
    });
    panels.compute = [&](Index k) {
      const std::vector<LogNode<Scalar>>& rule =
          at(rules, std::ranges::upper_bound(leaders, k) - leaders.begin() - 1);
      const Index first = at(panels.starts, k);
      const Index width = at(panels.starts, k + 1) - first;
      Matrix sum = Matrix::Zero(size_ - first, width);
      const Matrix identity = Matrix::Identity(width, width);
      for (std::size_t done = 0; done < rule.size(); done += nodes_a_pass) {
        subtract_resolvents(
            sum, std::span(rule).subspan(done, std::min(nodes_a_pass, rule.size() - done)),
            at(first_slabs, k), identity);
      }
      sum.array().colwise() *= units.tail(sum.rows()).array();
      sum.array().rowwise() /= units.segment(first, width).array().transpose();
      return sum;
    };
    return select_entries(panels, keep);
  }

 private:
  /// Nodes that share a pass over the slabs: as many as keep their states in cache.
  static constexpr std::size_t nodes_a_pass = 5;

  struct Slab {
    Index first;
    Index size;
    Buffer<Scalar> square;
    Buffer<Scalar> left;
    Buffer<Scalar> right;
  };

  /// For the part of A from slab `start` on, whose logarithm is that part of A's.
  [[nodiscard]] std::vector<LogNode<Scalar>> quadrature_rule(std::size_t start,
                                                             double tolerance) const {
    const auto probes = RandomStream(0).normal_matrix<Scalar>(size_ - slabs_[start].first, tile);
    const auto apply_term = [&](const LogNode<Scalar>& node) {
      Matrix term = node.weight / node.t * probes;
      subtract_resolvents(term, {&node, 1}, start, probes);
      return term;
    };
    return LogQuadrature<Scalar>(apply_term, probes.norm(), tolerance).rule();
  }

  /// sum −= Σ (weight / t) · ((1 − t) I + t A)⁻¹ · b over the nodes, by forward substitution from
  /// slab `start`, where the rows of `sum` and `b` begin. `b` is zero below its last row, which
  /// ends a slab.
  void subtract_resolvents(Matrix& sum, std::span<const LogNode<Scalar>> nodes, std::size_t start,
                           const Matrix& b) const {
    Index tallest = 0;
    for (const Slab& slab : slabs_) tallest = std::max(tallest, slab.size);
    const Index rank = slabs_.front().left.panel().cols;
    const Buffer<Scalar> shifted_squares(tallest, tallest, Shape::lower);
    const Buffer<Scalar> inverses(tallest, tallest, Shape::lower);
    const Buffer<Scalar> right_sides(tallest, b.cols());
    const Buffer<Scalar> solutions(tallest, b.cols());
    const Buffer<Scalar> totals(tallest, b.cols());
    // For each node, Σ right_J · solution_J over the slabs so far.
    Workspace<Scalar> carried(std::ssize(nodes), rank, b.cols());
    for (Index n = 0; n < std::ssize(nodes); ++n) set_zero(carried[n]);
    for (std::size_t s = start; s < slabs_.size(); ++s) {
      const Slab& slab = slabs_[s];
      const Index top = slab.first - slabs_[start].first;
      const Panel<Scalar> shifted_square = shifted_squares.corner(slab.size, slab.size);
      const Panel<Scalar> inverse = inverses.corner(slab.size, slab.size);
      const Panel<Scalar> right_side = right_sides.corner(slab.size, b.cols());
      const Panel<Scalar> solution = solutions.corner(slab.size, b.cols());
      const Panel<Scalar> total = totals.corner(slab.size, b.cols());
      set_zero(total);
      for (Index n = 0; n < std::ssize(nodes); ++n) {
        // Solve ((1 − t) I + t · square) · solution = b − t · left · carried on this slab.
        const LogNode<Scalar>& node = at(nodes, n);
        shifted_inverse(inverse, shifted_square, slab.square.panel(), node.t, node.rest);
        set_zero(right_side);
        for (Index j = 0; j < b.cols() && top < b.rows(); ++j)
          std::copy_n(&b(top, j), slab.size, &right_side(0, j));
        multiply_add<Scalar>(right_side, slab.left.panel(), carried[n], -node.t);
        set_zero(solution);
        multiply_add<Scalar>(solution, inverse, right_side, 1);
        multiply_add<Scalar>(carried[n], slab.right.panel(), solution, 1);
        combine<Scalar>(total, {{1, total}, {node.weight / node.t, solution}});
      }
      for (Index j = 0; j < b.cols(); ++j) {
        for (Index i = 0; i < slab.size; ++i) sum(top + i, j) -= total(i, j);
      }
    }
  }

  std::vector<Slab> slabs_;
  Index size_ = 0;
};

}  // namespace logcov::detail
