#pragma once

#include <concepts>
#include <logcov/support/indices.hpp>
#include <vector>

namespace logcov::detail {

/// Union–find over 0, …, count − 1.
class DisjointSets {
 public:
  explicit DisjointSets(Index count) : parents_(index_range(count)), count_(count) {}

  /// The smallest member of the set that holds `node`.
  Index find(Index node) {
    while (at(parents_, node) != node) node = at(parents_, node) = at(parents_, at(parents_, node));
    return node;
  }

  [[nodiscard]] Index count() const { return count_; }

  void join(Index a, Index b) {
    a = find(a);
    b = find(b);
    if (a != b) --count_;
    at(parents_, std::max(a, b)) = std::min(a, b);
  }

  /// Each in increasing order, and ordered by their first members.
  std::vector<std::vector<Index>> sets() {
    std::vector<std::vector<Index>> groups;
    std::vector<Index> group_of(parents_.size());
    for (Index node = 0; node < size_of(parents_); ++node) {
      if (find(node) == node) {
        at(group_of, node) = size_of(groups);
        groups.emplace_back();
      }
      at(groups, at(group_of, find(node))).push_back(node);
    }
    return groups;
  }

 private:
  std::vector<Index> parents_;
  Index count_;
};

/// The groups of variables that non-zero entries below the diagonal connect.
template <SupportedScalar Scalar>
std::vector<std::vector<Index>> connected_components(const MatrixX<Scalar>& matrix) {
  DisjointSets sets(matrix.rows());
  for (Index j = 0; j < matrix.cols() && sets.count() > 1; ++j) {
    for (Index i = j + 1; i < matrix.rows(); ++i) {
      if (matrix(i, j) != 0) sets.join(i, j);
    }
  }
  return sets.sets();
}

/// A quick sufficient test for one component: the first variable is joined to all the others.
template <SupportedScalar Scalar>
bool plainly_connected(const MatrixX<Scalar>& matrix) {
  return (matrix.col(0).tail(matrix.rows() - 1).array() != 0).all();
}

/// A matrix function, one connected component at a time: cheaper, and exactly zero between them.
/// `function` gets the component and its units (empty if `units` is); `scalar` gets lone entries.
template <SupportedScalar Scalar, std::invocable<MatrixX<Scalar>, VectorX<Scalar>> Function,
          std::invocable<Scalar> ScalarFunction>
MatrixX<Scalar> by_components(const MatrixX<Scalar>& matrix, const VectorX<Scalar>& units,
                              const Function& function, const ScalarFunction& scalar) {
  if (matrix.rows() > 1 && plainly_connected(matrix)) return function(matrix, units);
  const std::vector<std::vector<Index>> components = connected_components(matrix);
  if (matrix.rows() > 1 && components.size() == 1) return function(matrix, units);
  MatrixX<Scalar> result = MatrixX<Scalar>::Zero(matrix.rows(), matrix.rows());
  for (const std::vector<Index>& members : components) {
    if (members.size() == 1) {
      result(members[0], members[0]) = scalar(matrix(members[0], members[0]));
      continue;
    }
    VectorX<Scalar> own;
    if (units.size() > 0) own = gather<Scalar>(units, members, {0});
    scatter<Scalar>(result, members, members, function(gather(matrix, members, members), own));
  }
  return result;
}

}  // namespace logcov::detail
