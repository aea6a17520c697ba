#pragma once

#include <algorithm>
#include <cmath>
#include <logcov/linalg/sparse/sparse_rows.hpp>
#include <logcov/support/checks.hpp>
#include <logcov/support/parallel.hpp>

namespace logcov::detail {

/// e^(tA) times `Width` interleaved vectors, by Taylor steps (Al-Mohy and Higham 2011).
///
/// A step ends when two successive terms are negligible, both as they stand and times `weights`.
/// It is halved when its terms grow far beyond their sum, which would lose digits to cancellation.
template <SupportedScalar Scalar, int Width>
class TaylorStepper {
 public:
  using Vectors = Eigen::Array<Scalar, Width, Eigen::Dynamic>;

  TaylorStepper(const SparseRows<Scalar>& a, Scalar shift, const VectorX<Scalar>& weights,
                Scalar tolerance)
      : a_(a), shift_(shift), weights_(weights), tolerance_(tolerance), next_(Width, a.size()) {}

  void advance(Vectors& vectors, Scalar time) {
    constexpr Index max_steps = 1 << 12;
    for (Index steps = 1, done = 0; done < steps;) {
      const Scalar step = time / static_cast<Scalar>(steps);
      if (try_step(vectors, step)) {
        vectors = representable<Vectors>(sum_ * std::exp(shift_ * step), "the matrix exponential");
        ++done;
      } else if (steps < max_steps) {
        steps *= 2;
        done *= 2;
      } else {
        fail_overflow("the matrix exponential");
      }
    }
  }

 private:
  using Lanes = Eigen::Array<Scalar, Width, 1>;

  /// The largest component of each vector, plain and weighted.
  struct Norms {
    Lanes plain = Lanes::Zero();
    Lanes weighted = Lanes::Zero();

    void include(const Lanes& component, Scalar weight) {
      plain = plain.max(component.abs());
      weighted = weighted.max(weight * component.abs());
    }
  };

  bool try_step(const Vectors& vectors, Scalar step) {
    constexpr int max_terms = 60;
    constexpr Scalar max_cancellation = 8;
    term_ = vectors;
    sum_ = vectors;
    Lanes largest = Lanes::Zero();
    for (int k = 1, negligible = 0; k <= max_terms; ++k) {
      const Scalar factor = step / static_cast<Scalar>(k);
      Norms term;
      Norms sum;
      for (Index i = 0; i < a_.size(); ++i) {
        const Lanes component = factor * (a_.row_times(i, term_) - shift_ * term_.col(i));
        next_.col(i) = component;
        sum_.col(i) += component;
        term.include(component, weights_(i));
        sum.include(sum_.col(i), weights_(i));
      }
      term_.swap(next_);
      largest = largest.max(term.weighted);
      const bool is_slight = (term.plain <= tolerance_ * sum.plain).all() &&
                             (term.weighted <= tolerance_ * sum.weighted).all();
      negligible = is_slight ? negligible + 1 : 0;
      if (negligible == 2) return (largest <= max_cancellation * sum.weighted).all();
    }
    return false;
  }

  const SparseRows<Scalar>& a_;
  Scalar shift_;
  const VectorX<Scalar>& weights_;
  Scalar tolerance_;
  Vectors term_;
  Vectors next_;
  Vectors sum_;
};

/// How many vectors share one pass over a sparse matrix.
inline constexpr int action_width = 16;

/// e^(time · a) · columns, in O(entries) a column and term. `shift` is near the middle of a's
/// diagonal, and component i is measured in units of 1 / weights(i). Terms below `tolerance` of the
/// sum are left out.
template <SupportedScalar Scalar>
MatrixX<Scalar> exp_action(const SparseRows<Scalar>& a, Scalar time, Scalar shift,
                           const VectorX<Scalar>& weights, MatrixX<Scalar> columns,
                           Scalar tolerance = epsilon<Scalar>) {
  const auto advance = [&]<int Width>(Index first, Index count) {
    using Stepper = TaylorStepper<Scalar, Width>;
    typename Stepper::Vectors vectors = Stepper::Vectors::Zero(Width, a.size());
    for (Index k = 0; k < count; ++k) vectors.row(k) = columns.col(first + k).transpose();
    Stepper(a, shift, weights, tolerance).advance(vectors, time);
    for (Index k = 0; k < count; ++k) columns.col(first + k) = vectors.row(k).transpose();
  };
  if (columns.cols() <= 2) {
    advance.template operator()<2>(0, columns.cols());
    return columns;
  }
  parallel_for((columns.cols() + action_width - 1) / action_width, [&](Index panel) {
    const Index first = panel * action_width;
    advance.template operator()<action_width>(
        first, std::min<Index>(action_width, columns.cols() - first));
  });
  return columns;
}

}  // namespace logcov::detail
