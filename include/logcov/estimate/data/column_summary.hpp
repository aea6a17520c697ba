#pragma once

#include <cmath>
#include <limits>
#include <logcov/support/types.hpp>

namespace logcov::detail {

template <SupportedScalar Scalar>
struct ColumnSummary {
  Scalar mean;
  Scalar deviation;  ///< With divisor n − 1, and 0 for a column that is constant up to rounding.
};

/// Without overflow or underflow, in any units.
template <SupportedScalar Scalar>
ColumnSummary<Scalar> summarize(VectorX<Scalar> column) {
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
