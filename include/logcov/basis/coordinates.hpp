#pragma once

#include <logcov/support/macros/hide.hpp>

#include <Eigen/SparseCore>
#include <algorithm>
#include <logcov/basis/basis.hpp>
#include <logcov/support/lazy.hpp>
#include <memory>
#include <optional>
#include <vector>

namespace logcov::detail {

/// A number at a place in a matrix.
template <SupportedScalar Scalar>
struct Entry {
  int row;
  int column;
  Scalar value;
};

template <SupportedScalar Scalar>
using Entries = std::vector<Entry<Scalar>>;

template <SupportedScalar Scalar>
Entry<Scalar> make_entry(Index row, Index column, Scalar value) {
  return {static_cast<int>(row), static_cast<int>(column), value};
}

/// An element of a basis's space: immutable, cheap to copy, and held either as all its coefficients
/// or as the non-zero ones alone.
template <SupportedScalar Scalar>
class Coordinates {
 public:
  Coordinates(Basis basis, VectorX<Scalar> values)
      : state_(std::make_shared<State>(std::move(basis))) {
    state_->dense = std::move(values);
  }

  /// Sparse, from coefficients at distinct free positions of the lower triangle, in any order.
  Coordinates(Basis basis, Entries<Scalar> coefficients)
      : state_(std::make_shared<State>(std::move(basis))) {
    std::erase_if(coefficients, [](const Entry<Scalar>& entry) { return entry.value == 0; });
    const auto before = [](const Entry<Scalar>& a, const Entry<Scalar>& b) {
      return a.column < b.column || (a.column == b.column && a.row < b.row);
    };
    if (!std::is_sorted(coefficients.begin(), coefficients.end(), before)) {
      std::sort(coefficients.begin(), coefficients.end(), before);
    }
    coefficients.shrink_to_fit();
    state_->sparse = std::move(coefficients);
  }

  static Coordinates project(Basis basis, const MatrixX<Scalar>& matrix) {
    VectorX<Scalar> values = basis.project(matrix);
    return {std::move(basis), std::move(values)};
  }

  static Coordinates diagonal_matrix(VectorX<Scalar> values) {
    Basis basis = Basis::diagonal(values.size());
    return {std::move(basis), std::move(values)};
  }

  [[nodiscard]] const Basis& basis() const { return state_->basis; }
  [[nodiscard]] Index size() const { return basis().matrix_size(); }
  [[nodiscard]] bool is_sparse() const { return !state_->dense; }

  /// Whether the space holds diagonal matrices only.
  [[nodiscard]] bool is_diagonal() const {
    return basis().dimension() == size() && basis().contains(0, 0);
  }

  [[nodiscard]] const VectorX<Scalar>& values() const {
    if (state_->dense) return *state_->dense;
    return state_->densified.get([this] {
      VectorX<Scalar> all = VectorX<Scalar>::Zero(basis().dimension());
      for_each([&](Index i, Index j, Scalar value) { all(basis().index(i, j)) = value; });
      return all;
    });
  }

  /// Calls visit(row, column, coefficient) for each non-zero coefficient, in the basis's order.
  template <std::invocable<Index, Index, Scalar> Visit>
  void for_each(const Visit& visit) const {
    if (is_sparse()) {
      for (const Entry<Scalar>& entry : state_->sparse) visit(entry.row, entry.column, entry.value);
      return;
    }
    const VectorX<Scalar>& all = values();
    basis().for_each([&](Index k, Position place) {
      if (all(k) != 0) visit(place.row, place.column, all(k));
    });
  }

  /// Calls visit(row, column, entry) for each non-zero entry of the matrix, mirrored ones too.
  template <std::invocable<Index, Index, Scalar> Visit>
  void for_each_entry(const Visit& visit) const {
    const int mirror = basis().mirror_sign();
    for_each([&](Index i, Index j, Scalar value) {
      visit(i, j, mirror < 0 ? -value : value);
      if (mirror != 0 && i != j) visit(j, i, value);
    });
  }

  [[nodiscard]] MatrixX<Scalar> matrix() const {
    if (!is_sparse()) return basis().expand(values());
    MatrixX<Scalar> L = MatrixX<Scalar>::Zero(size(), size());
    for_each_entry([&L](Index i, Index j, Scalar value) { L(i, j) = value; });
    return L;
  }

  [[nodiscard]] Eigen::SparseMatrix<Scalar> sparse_matrix() const {
    std::vector<Eigen::Triplet<Scalar, Index>> triplets;
    for_each_entry([&](Index i, Index j, Scalar value) { triplets.emplace_back(i, j, value); });
    Eigen::SparseMatrix<Scalar> L(size(), size());
    L.setFromTriplets(triplets.begin(), triplets.end());
    return L;
  }

  [[nodiscard]] VectorX<Scalar> diagonal() const {
    VectorX<Scalar> result = VectorX<Scalar>::Zero(size());
    if (is_sparse()) {
      for_each([&result](Index i, Index j, Scalar value) { result(j) += i == j ? value : 0; });
    } else if (basis().contains(0, 0)) {
      for (Index j = 0; j < size(); ++j) result(j) = values()(basis().index(j, j));
    }
    return result;
  }

  /// The number of non-zero coefficients off the diagonal.
  [[nodiscard]] Index edge_count() const {
    Index count = 0;
    for_each([&count](Index i, Index j, Scalar) { count += i == j ? 0 : 1; });
    return count;
  }

  /// The sizes of the non-zero coefficients off the diagonal.
  [[nodiscard]] std::vector<Scalar> edge_magnitudes() const {
    std::vector<Scalar> magnitudes;
    for_each([&magnitudes](Index i, Index j, Scalar value) {
      if (i != j) magnitudes.push_back(std::abs(value));
    });
    return magnitudes;
  }

  /// Each non-zero coefficient replaced by change(row, column, coefficient).
  template <std::invocable<Index, Index, Scalar> Change>
  [[nodiscard]] Coordinates transformed(const Change& change) const {
    if (is_sparse()) {
      Entries<Scalar> kept;
      for_each([&](Index i, Index j, Scalar value) {
        if (const Scalar changed = change(i, j, value); changed != 0) {
          kept.push_back(make_entry(i, j, changed));
        }
      });
      return {basis(), std::move(kept)};
    }
    VectorX<Scalar> all = values();
    basis().for_each([&](Index k, Position place) {
      if (all(k) != 0) all(k) = change(place.row, place.column, all(k));
    });
    return {basis(), std::move(all)};
  }

  [[nodiscard]] Coordinates negated() const {
    return transformed([](Index, Index, Scalar value) { return -value; });
  }

  /// With `shift` added to the diagonal, which the space must leave free.
  [[nodiscard]] Coordinates plus_diagonal(const VectorX<Scalar>& shift) const {
    if (!is_sparse()) {
      VectorX<Scalar> all = values();
      for (Index j = 0; j < size(); ++j) all(basis().index(j, j)) += shift(j);
      return {basis(), std::move(all)};
    }
    const VectorX<Scalar> shifted = diagonal() + shift;
    Entries<Scalar> merged;
    merged.reserve(state_->sparse.size() + to_size(size()));
    auto next = state_->sparse.begin();
    for (Index j = 0; j < size(); ++j) {
      merged.push_back(make_entry(j, j, shifted(j)));
      for (; next != state_->sparse.end() && next->column == j; ++next) {
        if (next->row != j) merged.push_back(*next);
      }
    }
    return {basis(), std::move(merged)};
  }

 private:
  struct State {
    explicit State(Basis space) : basis(std::move(space)) {}

    Basis basis;
    std::optional<VectorX<Scalar>> dense;
    Entries<Scalar> sparse;
    Lazy<VectorX<Scalar>> densified;
  };

  std::shared_ptr<State> state_;
};

}  // namespace logcov::detail

#include <logcov/support/macros/restore.hpp>
