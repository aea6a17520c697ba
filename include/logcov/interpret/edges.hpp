#pragma once

#include <logcov/support/macros/hide.hpp>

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

namespace detail {

/// A rotation's coefficient changes sign with the order of its two variables. This gives each of
/// these `lines` between model variables the sign of their covariance instead.
///
/// A large sparse model cannot afford that matrix, and takes the sign of its first-order term: the
/// coefficient times the difference of the two eigenvalues.
template <SupportedScalar Scalar>
void sign_by_covariance(std::vector<Edge>& lines, const Factorization<Scalar>& parts) {
  constexpr Index most_variables = 2000;
  const bool affordable = !parts.alpha().is_sparse() || parts.dimension() <= most_variables;
  const MatrixX<Scalar> covariance =
      affordable && !lines.empty() ? parts.covariance() : MatrixX<Scalar>();
  const VectorX<Scalar> d = parts.inner().logarithm().diagonal();
  for (Edge& line : lines) {
    const Scalar sign = affordable ? covariance(line.to, line.from)
                                   : static_cast<Scalar>(line.weight) * (d(line.to) - d(line.from));
    line.weight = sign < 0 ? -std::abs(line.weight) : std::abs(line.weight);
  }
}

template <SupportedScalar Scalar>
std::vector<Edge> edges_of(const Subject<Scalar>& subject) {
  std::vector<Edge> found;
  for (const Exponential<Scalar>* part : {&subject.parts.outer(), &subject.parts.inner()}) {
    const bool directed = part->is_lower();
    part->logarithm().for_each([&](Index i, Index j, Scalar value) {
      if (i != j) found.push_back({j, i, static_cast<double>(value), directed});
    });
  }
  if (subject.parts.outer().structure() == Structure::skew)
    sign_by_covariance(found, subject.parts);
  for (Edge& edge : found) {
    edge.from = at(subject.order, edge.from);
    edge.to = at(subject.order, edge.to);
  }
  return found;
}

}  // namespace detail

/// The non-zero coefficients off the diagonal, with the model's own values as weights: arrows for a
/// triangular L, and lines for a symmetric or skew L and for the D of `Sigma_bt`.
///
/// An arrow of L stands for all the paths between its ends. For the regressions' own graph, see
/// `direct_edges`. A weight of `Sigma_o` has the size of its coefficient and the sign of the two
/// variables' correlation in the model.
template <Interpretable Model>
std::vector<Edge> edges(const Model& model) {
  return detail::edges_of(detail::subject_of(model));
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

#include <logcov/support/macros/restore.hpp>
