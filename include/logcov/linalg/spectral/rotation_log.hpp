#pragma once

#include <cmath>
#include <logcov/linalg/spectral/symmetric_eigen.hpp>
#include <numbers>

namespace logcov::detail {

template <SupportedScalar Scalar>
MatrixX<Scalar> skew_part(MatrixX<Scalar> matrix) {
  for_each_lower(matrix.rows(), [&matrix](Index i, Index j) {
    const Scalar entry = (matrix(i, j) - matrix(j, i)) / 2;
    matrix(j, i) = -entry;
    matrix(i, j) = entry;
  });
  return matrix;
}

/// How many of the increasing `values` lie below their widest gap between `low` and `high`. A cut
/// there splits no plane.
template <SupportedScalar Scalar>
Index count_below_gap(const VectorX<Scalar>& values, Scalar low, Scalar high) {
  Index count = 0;
  Scalar widest = 0;
  for (Index k = 0; k <= values.size(); ++k) {
    const Scalar left = k == 0 ? low : std::max(low, values(k - 1));
    const Scalar right = k == values.size() ? high : std::min(high, values(k));
    if (right - left > widest) {
      widest = right - left;
      count = k;
    }
  }
  return count;
}

/// basis · inner · basisᵀ.
template <SupportedScalar Scalar>
MatrixX<Scalar> embedded(const MatrixX<Scalar>& inner, const MatrixX<Scalar>& basis) {
  return product(product(basis, inner), transposed(basis));
}

/// The quarter turn of each plane that a skew K turns, in the same sense: K (KᵀK)^−½. Its null
/// space is paired into planes.
///
/// The root is held constant over the planes that K turns least, which then get a round of their
/// own.
template <SupportedScalar Scalar>
MatrixX<Scalar> quarter_turns(MatrixX<Scalar> skew) {
  const Index p = skew.rows();
  if (p % 2 == 1)
    fail("the matrix has determinant -1: a reflection has no real logarithm; negate one column");
  const Scalar largest = skew.cwiseAbs().maxCoeff();
  if (!std::isnormal(largest)) {
    skew.setZero();
    for (Index k = 0; k < p; k += 2) skew(k + 1, k) = 2;
    return skew_part(std::move(skew));
  }
  skew /= largest;
  const Spectrum<Scalar> squares = symmetric_eigen(column_gram(skew));
  const Scalar top = squares.values(p - 1);
  const Index minor_count = count_below_gap(squares.values, top / 8, top / 2);
  const Scalar cut = minor_count == 0 ? 0 : std::max(squares.values(minor_count - 1), top / 8);
  const VectorX<Scalar> factors = squares.values.unaryExpr(
      [cut](Scalar square) { return 1 / std::sqrt(std::max(square, cut)); });
  MatrixX<Scalar> turns = product(skew, squares.with_values(factors));
  if (minor_count > 0) {
    const MatrixX<Scalar> planes = squares.vectors.leftCols(minor_count);
    const MatrixX<Scalar> part = skew_part(transposed_product(planes, product(skew, planes)));
    turns += embedded<Scalar>(quarter_turns(part) - factors(0) * part, planes);
  }
  return turns;
}

/// The real, exactly skew logarithm of a rotation, with angles up to π.
///
/// The symmetric part of O has eigenvalues cos θ and its skew part K carries sin θ, so
/// log O = K · (θ / sin θ): one symmetric eigenproblem. The ratio blows up at π, so it is held
/// constant over the obtuse planes, and those alone supply the difference: there, log O is log(−O)
/// and a half turn. The difference vanishes at the cut, where the two subspaces are hardest to tell
/// apart.
template <SupportedScalar Scalar>
MatrixX<Scalar> rotation_log(const MatrixX<Scalar>& rotation) {
  const MatrixX<Scalar> skew = skew_part(rotation);
  const Spectrum<Scalar> cosines = symmetric_eigen<Scalar>(rotation - skew);
  const Index obtuse =
      count_below_gap(cosines.values, static_cast<Scalar>(-0.9), static_cast<Scalar>(-0.5));
  const auto cut =
      obtuse == 0 ? Scalar{-1} : std::max(cosines.values(obtuse - 1), static_cast<Scalar>(-0.9));
  const VectorX<Scalar> ratios = cosines.values.unaryExpr([cut](Scalar cosine) {
    const Scalar angle = std::acos(std::clamp<Scalar>(cosine, cut, 1));
    return angle == 0 ? 1 : angle / std::sin(angle);
  });
  MatrixX<Scalar> logarithm = product(skew, cosines.with_values(ratios));
  if (obtuse > 0) {
    const MatrixX<Scalar> planes = cosines.vectors.leftCols(obtuse);
    const MatrixX<Scalar> part = transposed_product(planes, product(rotation, planes));
    const MatrixX<Scalar> sines = skew_part(part);
    logarithm += embedded<Scalar>(std::numbers::pi_v<Scalar> * quarter_turns(sines) +
                                      rotation_log<Scalar>(-part) - ratios(0) * sines,
                                  planes);
  }
  return skew_part(std::move(logarithm));
}

}  // namespace logcov::detail
