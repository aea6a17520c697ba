#pragma once

#include <logcov/support/macros/hide.hpp>

#include <algorithm>
#include <logcov/basis/basis.hpp>
#include <vector>

// Small bases of structured matrices, for `estimate_on_basis`.

namespace logcov {

/// One matrix for each lag up to `max_lag`, with ones where row and column differ by that much. It
/// starts at lag 0 if the `space` has a diagonal, and otherwise at lag 1.
///
/// For a stationary series, the coefficients of the logarithm are its cepstral coefficients: φᵏ / k
/// at lag k for an autoregression of order 1.
template <SupportedScalar Scalar = double>
std::vector<MatrixX<Scalar>> lag_basis(const Basis& space, Index max_lag) {
  const Index p = space.matrix_size();
  if (max_lag < 0 || max_lag >= p)
    detail::fail("max_lag is ", max_lag, ": pass a lag from 0 to ", p - 1,
                 ", one less than the variables");
  std::vector<MatrixX<Scalar>> matrices;
  for (Index lag = 0; lag <= max_lag; ++lag) {
    VectorX<Scalar> alpha = VectorX<Scalar>::Zero(space.dimension());
    for (Index j = 0; j + lag < p; ++j) {
      if (space.contains(j + lag, j)) alpha(space.index(j + lag, j)) = 1;
    }
    if (!alpha.isZero(0)) matrices.push_back(space.expand(alpha));
  }
  return matrices;
}

/// Symmetric matrices for variables in `groups`, which are numbered from 0: first the diagonal of
/// each group, and then the entries off the diagonal for each pair of groups (0, 0), (1, 0), (1,
/// 1), (2, 0), …. A group of one variable has no pair with itself.
///
/// The variables of a group are then exchangeable, so the covariance has the same blocks. Like any
/// basis it is in the model's order: with `order` set, groups[k] is that of column order[k].
template <SupportedScalar Scalar = double>
std::vector<MatrixX<Scalar>> group_basis(const std::vector<Index>& groups) {
  const Index p = detail::size_of(groups);
  if (p == 0) detail::fail("groups is empty: give each variable's group");
  for (const Index group : groups) detail::require_index(group, p, "a group");
  const Index count = std::ranges::max(groups) + 1;
  std::vector<MatrixX<Scalar>> matrices(detail::to_size(count + count * (count + 1) / 2),
                                        MatrixX<Scalar>::Zero(p, p));
  for (Index j = 0; j < p; ++j) {
    for (Index i = 0; i < p; ++i) {
      const auto [low, high] = std::minmax(detail::at(groups, i), detail::at(groups, j));
      detail::at(matrices, i == j ? low : count + high * (high + 1) / 2 + low)(i, j) = 1;
    }
  }
  for (Index group = 0; group < count; ++group) {
    if (detail::at(matrices, group).isZero(0))
      detail::fail("group ", group, " has no variable: number the groups from 0 without gaps");
  }
  std::erase_if(matrices, [](const MatrixX<Scalar>& matrix) { return matrix.isZero(0); });
  return matrices;
}

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
