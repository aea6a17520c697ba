#pragma once

#include <algorithm>
#include <logcov/linalg/wide/low_rank.hpp>
#include <logcov/linalg/wide/resolvent_sweep.hpp>
#include <logcov/support/random.hpp>
#include <vector>

namespace logcov::detail {

/// A lower-triangular matrix A in O(p r) numbers, as a sequence of slabs.
template <SupportedScalar Scalar>
class Semiseparable {
 public:
  using Matrix = MatrixX<Scalar>;

  /// Appends a slab of b variables: `square` is b × b, `left` b × r and `right` r × b.
  void append(const Matrix& square, const Matrix& left, const Matrix& right) {
    const Index size = square.rows();
    Slab<Scalar> slab{
        size_, size, {size, size, Shape::lower}, {size, left.cols()}, {left.cols(), size}};
    slab.square.panel().load(square);
    for (Index j = size; j < padded(size); ++j) slab.square.panel()(j, j) = 1;
    slab.left.panel().load(left);
    slab.right.panel().load(right);
    slabs_.push_back(std::move(slab));
    size_ += size;
    rank_ = padded(left.cols());
    tallest_ = std::max(tallest_, size);
  }

  /// The entries of diag(units) · log A · diag(units)⁻¹ below the diagonal.
  ///
  /// There, a node's integrand is −((1 − t) I + t A)⁻¹ / t, whose columns take O(p r) each.
  [[nodiscard]] Selection<Scalar> select_logarithm(const VectorX<Scalar>& units,
                                                   const Keep& keep) const {
    // Later columns need fewer nodes. So a rule is found anew each time the place has doubled.
    const Index widest = std::clamp<Index>(size_ / 16, panel_width, 8 * panel_width);
    std::vector<Index> starts;
    std::vector<Index> rule_starts;
    for (Index s = 0; s < count();
         s = slab_after(s, std::clamp(first_of(s), panel_width, widest))) {
      if (s == 0 || first_of(s) >= 2 * first_of(rule_starts.back())) rule_starts.push_back(s);
      starts.push_back(s);
    }
    starts.push_back(count());
    const std::vector<Rule> rules = parallel_map(size_of(rule_starts), [&](Index k) {
      return quadrature_rule(at(rule_starts, k), keep.tolerance);
    });

    const auto compute = [&](Index k, const Emit<Scalar>& emit) {
      const Rule& rule =
          at(rules, std::ranges::upper_bound(rule_starts, at(starts, k)) - rule_starts.begin() - 1);
      compute_panel(
          rule, at(starts, k), at(starts, k + 1), [&](Index top, Index left, Matrix block) {
            for (Index j = 0; j < block.cols(); ++j)
              block.col(j) =
                  block.col(j).cwiseProduct(units.segment(top, block.rows())) / units(left + j);
            emit(top, left, std::move(block));
          });
    };
    return select_entries<Scalar>({size_, size_of(starts) - 1, compute}, keep);
  }

 private:
  using Rule = std::vector<LogNode<Scalar>>;

  [[nodiscard]] Index count() const { return size_of(slabs_); }
  [[nodiscard]] Index first_of(Index s) const { return s < count() ? at(slabs_, s).first : size_; }

  /// The first slab that begins at least `distance` after slab s, or the end.
  [[nodiscard]] Index slab_after(Index s, Index distance) const {
    Index next = s + 1;
    while (next < count() && first_of(next) - first_of(s) < distance) ++next;
    return next;
  }

  /// For the part of A from slab `start` on, whose logarithm is that part of A's.
  [[nodiscard]] Rule quadrature_rule(Index start, double tolerance) const {
    const auto probes = RandomStream(0).normal_matrix<Scalar>(size_ - first_of(start), tile);
    const auto apply_term = [&](const LogNode<Scalar>& node) -> Matrix {
      ResolventSweep<Scalar> sweep({&node, 1}, rank_, tallest_, tile);
      return node.weight / node.t * probes + weighted_solutions(sweep, 1, start, count(), probes);
    };
    return LogQuadrature<Scalar>(apply_term, probes.norm(), tolerance).rule();
  }

  /// The nodes' sum on the slabs from `start` to `end`. The rows of `b` begin there too, and its
  /// last ends a slab.
  Matrix weighted_solutions(ResolventSweep<Scalar>& sweep, Index nodes, Index start, Index end,
                            const Matrix& b) const {
    Matrix sum(first_of(end) - first_of(start), b.cols());
    const Buffer<Scalar> totals(tallest_, b.cols());
    for (Index s = start; s < end; ++s) {
      const Slab<Scalar>& slab = at(slabs_, s);
      const Index top = slab.first - first_of(start);
      const Panel<Scalar> total = totals.corner(slab.size, b.cols());
      set_zero(total);
      for (Index n = 0; n < nodes; ++n)
        combine<Scalar>(total, {{1, total}, {sweep.factor(n), sweep.solve(slab, n, b, top)}});
      for (Index j = 0; j < b.cols(); ++j) std::copy_n(&total(0, j), slab.size, &sum(top, j));
    }
    return sum;
  }

  /// The columns of the slabs from `start` to `end`.
  void compute_panel(const Rule& rule, Index start, Index end, const Emit<Scalar>& emit) const {
    const Index nodes = size_of(rule);
    const Index width = first_of(end) - first_of(start);
    // Below the panel each node's part has rank r, which halves the work if the panel is much
    // wider.
    const bool factors = width > 3 * rank_ && end < count();
    const Buffer<Scalar> states(factors ? nodes * rank_ : 0, width);
    set_zero(states.panel());
    for (Index s = start, next = start; s < end; s = next) {
      next = std::min(slab_after(s, panel_width), end);
      const Index columns = first_of(next) - first_of(s);
      ResolventSweep<Scalar> sweep(rule, rank_, tallest_, columns);
      emit(first_of(s), first_of(s),
           weighted_solutions(sweep, nodes, s, factors ? end : count(),
                              Matrix::Identity(columns, columns)));
      for (Index n = 0; factors && n < nodes; ++n) {
        for (Index j = 0; j < columns; ++j)
          std::copy_n(&sweep.carried(n)(0, j), rank_,
                      &states.panel()(n * rank_, first_of(s) - first_of(start) + j));
      }
    }
    if (factors) compute_below(rule, states.panel(), start, end, emit);
  }

  /// The rest of a panel: the responses to a carried identity, times the `states` that its columns
  /// really carry past `end`.
  void compute_below(const Rule& rule, const Panel<Scalar>& states, Index start, Index end,
                     const Emit<Scalar>& emit) const {
    const Index nodes = size_of(rule);
    const Index width = first_of(end) - first_of(start);
    ResolventSweep<Scalar> sweep(rule, rank_, tallest_, rank_);
    for (Index n = 0; n < nodes; ++n) {
      for (Index k = 0; k < rank_; ++k) sweep.carried(n)(k, k) = 1;
    }
    const Buffer<Scalar> responses(panel_width + tallest_, states.rows);
    const Buffer<Scalar> entries(panel_width + tallest_, width);
    set_zero(responses.panel());
    for (Index s = end, next = end; s < count(); s = next) {
      next = slab_after(s, panel_width);
      for (Index own = s; own < next; ++own) {
        const Slab<Scalar>& slab = at(slabs_, own);
        for (Index n = 0; n < nodes; ++n) {
          const Panel<Scalar> solution = sweep.solve(slab, n, {}, 0);
          combine<Scalar>(solution, {{sweep.factor(n), solution}});
          for (Index k = 0; k < rank_; ++k)
            std::copy_n(&solution(0, k), slab.size,
                        &responses.panel()(slab.first - first_of(s), n * rank_ + k));
        }
      }
      const Index height = first_of(next) - first_of(s);
      multiply_into(entries.corner(height, width), responses.corner(height, states.rows), states);
      emit(first_of(s), first_of(start), entries.corner(height, width).unload(height, width));
    }
  }

  std::vector<Slab<Scalar>> slabs_;
  Index size_ = 0;
  Index rank_ = 0;  ///< In whole tiles.
  Index tallest_ = 0;
};

}  // namespace logcov::detail
