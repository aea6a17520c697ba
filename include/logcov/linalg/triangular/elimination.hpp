#pragma once

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <logcov/support/indices.hpp>
#include <logcov/support/parallel.hpp>
#include <vector>

namespace logcov::detail {

/// Solves with a symmetric matrix that may be indefinite.
///
/// Variables with few neighbours and a safe pivot are eliminated first, fewest neighbours first.
/// Only the dense core that remains goes to a pivoted LU decomposition.
template <SupportedScalar Scalar>
class Elimination {
 public:
  explicit Elimination(MatrixX<Scalar> a) {
    const Index p = a.rows();
    std::vector<Index> degrees(to_size(p));  // above p for a variable that is gone or deferred
    for (Index j = 0; j < p; ++j)
      at(degrees, j) = std::count_if(&a(0, j), &a(0, j) + p, [](Scalar x) { return x != 0; });
    std::vector<bool> gone(to_size(p));
    while (true) {
      const Index k = std::min_element(degrees.begin(), degrees.end()) - degrees.begin();
      if (8 * at(degrees, k) > p - size_of(steps_)) break;
      at(degrees, k) = 2 * p;
      at(gone, k) = eliminate(a, k, degrees);
    }
    for (Index k = 0; k < p; ++k) {
      if (!at(gone, k)) core_.push_back(k);
    }
    [[maybe_unused]] const SerialScope serial;
    lu_.compute(gather(a, core_, core_));
  }

  /// To working precision, for a matrix whose entries are about 1 at most.
  [[nodiscard]] bool is_singular() const {
    return !(lu_.matrixLU().diagonal().cwiseAbs().minCoeff() > 16 * epsilon<Scalar>);
  }

  [[nodiscard]] MatrixX<Scalar> solve(MatrixX<Scalar> b) const {
    for (Index j = 0; j < b.cols(); ++j) {
      for (const Step& step : steps_) {
        for (const auto& [i, ratio] : step.ratios) b(i, j) -= ratio * b(step.variable, j);
      }
    }
    [[maybe_unused]] const SerialScope serial;
    const std::vector<Index> all = index_range(b.cols());
    scatter<Scalar>(b, core_, all, lu_.solve(gather(b, core_, all)));
    for (Index j = 0; j < b.cols(); ++j) {
      for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
        b(step->variable, j) /= step->pivot;
        for (const auto& [i, ratio] : step->ratios) b(step->variable, j) -= ratio * b(i, j);
      }
    }
    return b;
  }

 private:
  struct Step {
    Index variable;
    Scalar pivot;
    std::vector<std::pair<Index, Scalar>> ratios;
  };

  /// Returns whether the pivot was safe.
  bool eliminate(MatrixX<Scalar>& a, Index k, std::vector<Index>& degrees) {
    constexpr Scalar largest_ratio = 10;
    Step step{k, a(k, k), {}};
    if (std::abs(step.pivot) < std::sqrt(epsilon<Scalar>)) return false;
    for (Index i = 0; i < a.rows(); ++i) {
      if (i == k || a(i, k) == 0) continue;
      if (std::abs(step.ratios.emplace_back(i, a(i, k) / step.pivot).second) > largest_ratio)
        return false;
    }
    for (const auto& [j, right] : step.ratios) {
      Scalar* const column = &a(0, j);
      Index filled = 0;
      for (const auto& [i, left] : step.ratios) {
        filled += column[i] == 0 ? 1 : 0;
        column[i] -= left * right * step.pivot;
      }
      column[k] = 0;
      at(degrees, j) += filled - 1;
    }
    steps_.push_back(std::move(step));
    return true;
  }

  std::vector<Step> steps_;
  std::vector<Index> core_;
  Eigen::PartialPivLU<MatrixX<Scalar>> lu_;
};

}  // namespace logcov::detail
