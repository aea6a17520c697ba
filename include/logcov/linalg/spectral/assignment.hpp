#pragma once

#include <cstdint>
#include <limits>
#include <logcov/support/indices.hpp>
#include <vector>

namespace logcov::detail {

/// Gives each column of `scores` its own row, so that the chosen entries have the largest sum.
/// Scores lie in [0, 1], and there are at least as many rows as columns.
///
/// Shortest augmenting paths (Jonker and Volgenant 1987), on scores rounded to integers so that
/// ties are broken by position and not by rounding error.
class Assignment {
 public:
  template <SupportedScalar Scalar>
  explicit Assignment(const MatrixX<Scalar>& scores)
      : costs_((scores.array() * -resolution<Scalar>).round().template cast<Cost>()),
        prices_(Costs::Zero(scores.rows())),
        row_of_(to_size(scores.cols()), -1),
        column_of_(to_size(scores.rows()), -1) {
    for (Index column = 0; column < scores.cols(); ++column) assign(column);
  }

  /// The row of each column.
  [[nodiscard]] const std::vector<Index>& rows() const { return row_of_; }

 private:
  using Cost = std::int64_t;
  using Costs = Eigen::VectorX<Cost>;

  template <SupportedScalar Scalar>
  static constexpr Scalar resolution = std::same_as<Scalar, float> ? 0x1p14F : 0x1p26F;

  /// Dijkstra's search from an unassigned column to the nearest free row.
  void assign(Index start) {
    Costs distances = Costs::Constant(costs_.rows(), std::numeric_limits<Cost>::max());
    std::vector<Index> reached_from(column_of_.size());
    std::vector<Index> open = index_range(costs_.rows());
    std::vector<Index> closed;
    Cost offset = 0;
    for (Index column = start; column >= 0;) {
      auto nearest = open.begin();
      for (auto row = open.begin(); row != open.end(); ++row) {
        const Cost distance = offset + costs_(*row, column) - prices_(*row);
        if (distance < distances(*row)) {
          distances(*row) = distance;
          at(reached_from, *row) = column;
        }
        const bool free_tie = distances(*row) == distances(*nearest) && at(column_of_, *row) < 0 &&
                              at(column_of_, *nearest) >= 0;
        if (distances(*row) < distances(*nearest) || free_tie) nearest = row;
      }
      const Index row = closed.emplace_back(*nearest);
      open.erase(nearest);
      column = at(column_of_, row);
      if (column >= 0) offset = distances(row) - costs_(row, column) + prices_(row);
    }
    for (const Index row : closed) prices_(row) += distances(row) - distances(closed.back());
    for (Index row = closed.back(); row >= 0;) {
      const Index column = at(column_of_, row) = at(reached_from, row);
      std::swap(row, at(row_of_, column));
    }
  }

  Eigen::MatrixX<Cost> costs_;
  Costs prices_;
  std::vector<Index> row_of_;
  std::vector<Index> column_of_;
};

}  // namespace logcov::detail
