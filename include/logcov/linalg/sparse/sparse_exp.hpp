#pragma once

#include <algorithm>
#include <logcov/linalg/exponential/taylor_exp.hpp>
#include <logcov/linalg/sparse/exp_action.hpp>
#include <logcov/linalg/tiles/products.hpp>
#include <vector>

namespace logcov::detail {

/// Whether a matrix is large, sparse and mild enough that stepping along its entries beats dense
/// products. A dense matrix is turned away after a few columns.
template <SupportedScalar Scalar>
bool suits_sparse_exp(const MatrixX<Scalar>& a) {
  constexpr Index least_size = 256;
  constexpr Scalar largest_norm = 16;
  if (a.rows() < least_size) return false;
  Index allowed = a.size() / 128;
  for (Index j = 0; j < a.cols() && allowed >= 0; ++j) {
    const Scalar* const column = &a(0, j);
    allowed -= std::count_if(column, column + a.rows(), [](Scalar entry) { return entry != 0; });
    if (a.col(j).cwiseAbs().sum() - std::abs(a(j, j)) + std::abs(a(j, j) - a(0, 0)) > largest_norm)
      return false;
  }
  return allowed >= 0;
}

/// The dense exponential of a sparse matrix, a few columns at a time. Each group needs only the
/// variables that its paths reach, which in a sparse acyclic graph are few.
template <SupportedScalar Scalar>
MatrixX<Scalar> sparse_exp(const MatrixX<Scalar>& a, Structure structure,
                           const VectorX<Scalar>& units) {
  const Index p = a.rows();
  std::vector<std::vector<std::pair<Index, Scalar>>> columns(to_size(p));
  for (Index j = 0; j < p; ++j) {
    for (Index i = structure == Structure::triangular ? j : 0; i < p; ++i) {
      if (a(i, j) != 0) at(columns, j).emplace_back(i, a(i, j));
    }
  }
  MatrixX<Scalar> result = MatrixX<Scalar>::Zero(p, p);
  std::vector<Index> place(to_size(p), -1);
  for (Index first = 0; first < p; first += action_width) {
    const Index width = std::min<Index>(action_width, p - first);
    std::vector<Index> reached;
    const auto reach = [&](Index node) {
      if (at(place, node) >= 0) return;
      at(place, node) = size_of(reached);
      reached.push_back(node);
    };
    for (Index j = first; j < first + width; ++j) reach(j);
    Scalar trace = 0;
    for (Index k = 0; k < size_of(reached); ++k) {
      const Index j = at(reached, k);
      trace += a(j, j);
      for (const auto& entry : at(columns, j)) reach(entry.first);
    }
    const Index size = size_of(reached);
    const SparseRows<Scalar> part(size, [&](const auto& visit) {
      for (const Index j : reached) {
        for (const auto& [i, value] : at(columns, j)) visit(at(place, i), at(place, j), value);
      }
    });
    VectorX<Scalar> weights(size);
    for (Index k = 0; k < size; ++k) weights(k) = units.size() == 0 ? 1 : 1 / units(at(reached, k));
    const MatrixX<Scalar> panel =
        exp_action<Scalar>(part, 1, trace / static_cast<Scalar>(size), weights,
                           MatrixX<Scalar>::Identity(size, width));
    for (const Index i : reached) {
      for (Index j = 0; j < width; ++j) result(i, first + j) = panel(at(place, i), j);
      at(place, i) = -1;
    }
  }
  for (Index j = 0; j < p && structure == Structure::triangular; ++j)
    result(j, j) = std::exp(a(j, j));
  if (structure == Structure::symmetric) return mirror_lower(std::move(result));
  return result;
}

}  // namespace logcov::detail
