#pragma once

#include <cmath>
#include <limits>
#include <logcov/support/types.hpp>
#include <vector>

namespace logcov::detail {

template <SupportedScalar Scalar>
struct ColumnSummary {
  Scalar mean;
  Scalar deviation;  ///< With divisor n − 1, and 0 for a column that is constant up to rounding.
};

/// The cells of a column in these rows, without its gaps.
template <SupportedScalar Scalar>
VectorX<Scalar> observed_cells(const MatrixX<Scalar>& X, const std::vector<Index>& rows,
                               Index column) {
  VectorX<Scalar> cells(std::ssize(rows));
  Index count = 0;
  for (const Index row : rows) {
    if (!std::isnan(X(row, column))) cells(count++) = X(row, column);
  }
  if (count == cells.size()) return cells;
  return cells.head(count);
}

/// Without overflow or underflow, in any units.
template <SupportedScalar Scalar>
ColumnSummary<Scalar> summarize(VectorX<Scalar> column) {
  if (column.size() == 0) return {0, 0};
  const Scalar largest = column.cwiseAbs().maxCoeff();
  if (largest < std::numeric_limits<Scalar>::min()) return {0, 0};
  const Scalar unit = std::ldexp(Scalar{1}, std::ilogb(largest));
  column /= unit;
  const Scalar rough = column(0);
  column.array() -= rough;
  const Scalar shift = column.mean();
  if (column.cwiseAbs().maxCoeff() <= 4 * epsilon<Scalar>) return {rough * unit, 0};
  const Scalar squares = (column.array() - shift).square().sum();
  return {(rough + shift) * unit,
          std::sqrt(squares / static_cast<Scalar>(column.size() - 1)) * unit};
}

}  // namespace logcov::detail
