#pragma once

#include <logcov/interpret/effects.hpp>
#include <vector>

namespace logcov {

/// An arrow `from` → `to` or, if not `directed`, a line between them.
struct Edge {
  Index from;
  Index to;
  double weight = 1;
  bool directed = true;

  friend bool operator==(const Edge&, const Edge&) = default;
};

/// The non-zero coefficients off the diagonal, with the model's own values as weights: arrows for a
/// triangular L, and lines for a symmetric or skew L and for the D of `Sigma_bt`.
///
/// An arrow of L stands for all the paths between its ends. For the regressions' own graph, see
/// `direct_edges`.
template <Interpretable Model>
std::vector<Edge> edges(const Model& model) {
  using Scalar = typename Model::Scalar;
  const detail::Subject<Scalar> subject = detail::subject_of(model);
  std::vector<Edge> found;
  for (const detail::Exponential<Scalar>* part : {&subject.parts.outer(), &subject.parts.inner()}) {
    const bool directed = part->is_lower();
    part->logarithm().for_each([&](Index i, Index j, Scalar value) {
      if (i == j) return;
      found.push_back({detail::at(subject.order, j), detail::at(subject.order, i),
                       static_cast<double>(value), directed});
    });
  }
  return found;
}

/// The non-zero entries of B as arrows, followed by the lines of `Sigma_bt`'s D.
template <Directed Model>
std::vector<Edge> direct_edges(const Model& model, Units units = Units::data) {
  const auto B = effects(model, Effect::direct, units);
  std::vector<Edge> found;
  for (Index j = 0; j < B.cols(); ++j) {
    for (Index i = 0; i < B.rows(); ++i) {
      if (B(i, j) != 0) found.push_back({j, i, static_cast<double>(B(i, j))});
    }
  }
  for (const Edge& edge : edges(model)) {
    if (!edge.directed) found.push_back(edge);
  }
  return found;
}

}  // namespace logcov
