#pragma once

#include <logcov/support/types.hpp>
#include <numeric>
#include <vector>

namespace logcov::detail {

/// A square sparse matrix, stored by rows.
template <SupportedScalar Scalar>
class SparseRows {
 public:
  /// `entries(visit)` calls visit(row, column, value) for each entry; it is called twice.
  template <class Traversal>
  SparseRows(Index p, const Traversal& entries) : starts_(to_size(p + 1), 0) {
    entries([this](Index i, Index, Scalar) { ++at(starts_, i + 1); });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    columns_.resize(starts_.back());
    values_.resize(starts_.back());
    std::vector<std::size_t> next = starts_;
    entries([&](Index i, Index j, Scalar value) {
      columns_[at(next, i)] = static_cast<int>(j);
      values_[at(next, i)++] = value;
    });
  }

  [[nodiscard]] Index size() const { return size_of(starts_) - 1; }
  [[nodiscard]] Index entry_count() const { return size_of(values_); }

  /// A row times one vector.
  [[nodiscard]] Scalar row_times(Index row, const Scalar* vector) const {
    Scalar even = 0;
    Scalar odd = 0;
    const std::size_t end = at(starts_, row + 1);
    std::size_t k = at(starts_, row);
    for (; k + 1 < end; k += 2) {
      even += values_[k] * vector[columns_[k]];
      odd += values_[k + 1] * vector[columns_[k + 1]];
    }
    return even + odd + (k < end ? values_[k] * vector[columns_[k]] : 0);
  }

  /// A row times `Width` vectors at once, which are interleaved: vectors.col(j) holds their j-th
  /// components.
  template <int Width>
  [[nodiscard]] Eigen::Array<Scalar, Width, 1> row_times(
      Index row, const Eigen::Array<Scalar, Width, Eigen::Dynamic>& vectors) const {
    using Lanes = Eigen::Array<Scalar, Width, 1>;
    // Two sums, so that consecutive additions do not wait for each other.
    Lanes even = Lanes::Zero();
    Lanes odd = Lanes::Zero();
    const std::size_t end = at(starts_, row + 1);
    std::size_t k = at(starts_, row);
    for (; k + 1 < end; k += 2) {
      even += values_[k] * vectors.col(columns_[k]);
      odd += values_[k + 1] * vectors.col(columns_[k + 1]);
    }
    if (k < end) even += values_[k] * vectors.col(columns_[k]);
    return even + odd;
  }

 private:
  std::vector<std::size_t> starts_;
  std::vector<int> columns_;
  std::vector<Scalar> values_;
};

}  // namespace logcov::detail
