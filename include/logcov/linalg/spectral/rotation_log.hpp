#pragma once

#include <cmath>
#include <logcov/linalg/spectral/symmetric_eigen.hpp>
#include <numbers>

namespace logcov::detail {

template <SupportedScalar Scalar>
MatrixX<Scalar> skew_part(const MatrixX<Scalar>& matrix) {
  return (matrix - matrix.transpose()) / 2;
}

/// The logarithm of a rotation whose angles are all obtuse, from its real Schur form. Eigenvalues
/// of −1 are paired into planes, each turned by π.
template <SupportedScalar Scalar>
MatrixX<Scalar> obtuse_rotation_log(const MatrixX<Scalar>& rotation) {
  const Index p = rotation.rows();
  [[maybe_unused]] const SerialScope serial;
  const Eigen::RealSchur<MatrixX<Scalar>> schur(rotation);
  if (schur.info() != Eigen::Success) {
    fail<NumericalError>("the Schur form of the rotation did not converge: use a wider scalar");
  }
  const MatrixX<Scalar>& form = schur.matrixT();
  MatrixX<Scalar> angles = MatrixX<Scalar>::Zero(p, p);
  Index unpaired = -1;
  for (Index k = 0; k < p; ++k) {
    if (k + 1 < p && form(k + 1, k) != 0) {
      angles(k + 1, k) =
          std::atan2(form(k + 1, k) - form(k, k + 1), form(k, k) + form(k + 1, k + 1));
      ++k;
    } else if (unpaired < 0) {
      unpaired = k;
    } else {
      angles(k, std::exchange(unpaired, -1)) = std::numbers::pi_v<Scalar>;
    }
  }
  if (unpaired >= 0) {
    fail("the matrix has determinant -1: a reflection has no real logarithm; negate one column");
  }
  const MatrixX<Scalar>& basis = schur.matrixU();
  return product<Scalar>(product<Scalar>(basis, angles - angles.transpose()), basis.transpose());
}

/// How many of the increasing `cosines` to treat as obtuse: cut in the widest gap between −0.9 and
/// −0.5, so that no plane is split.
template <SupportedScalar Scalar>
Index count_obtuse(const VectorX<Scalar>& cosines) {
  const auto low = static_cast<Scalar>(-0.9);
  const auto high = static_cast<Scalar>(-0.5);
  Index count = 0;
  Scalar widest = 0;
  for (Index k = 0; k <= cosines.size(); ++k) {
    const Scalar left = k == 0 ? low : std::max(low, cosines(k - 1));
    const Scalar right = k == cosines.size() ? high : std::min(high, cosines(k));
    if (right - left > widest) {
      widest = right - left;
      count = k;
    }
  }
  return count;
}

/// The real, exactly skew logarithm of a rotation, with angles up to π.
///
/// The symmetric part of O has eigenvalues cos θ and its skew part K carries sin θ, so
/// log O = K · (θ / sin θ): one symmetric eigenproblem. The ratio blows up at π, so it is held
/// constant over the obtuse planes, and a Schur form of those alone supplies the difference. That
/// difference vanishes at the cut, where the two subspaces are hardest to tell apart.
template <SupportedScalar Scalar>
MatrixX<Scalar> rotation_log(const MatrixX<Scalar>& rotation) {
  const Spectrum<Scalar> cosines = symmetric_eigen<Scalar>((rotation + rotation.transpose()) / 2);
  const Index obtuse = count_obtuse(cosines.values);
  const auto cut =
      obtuse == 0 ? Scalar{-1} : std::max(cosines.values(obtuse - 1), static_cast<Scalar>(-0.9));
  const VectorX<Scalar> ratios = cosines.values.unaryExpr([cut](Scalar cosine) {
    const Scalar angle = std::acos(std::clamp<Scalar>(cosine, cut, 1));
    return angle == 0 ? 1 : angle / std::sin(angle);
  });
  MatrixX<Scalar> logarithm = product(skew_part(rotation), cosines.with_values(ratios));
  if (obtuse > 0) {
    const MatrixX<Scalar> planes = cosines.vectors.leftCols(obtuse);
    const MatrixX<Scalar> part = transposed_product(planes, product(rotation, planes));
    const MatrixX<Scalar> missing = obtuse_rotation_log(part) - ratios(0) * skew_part(part);
    logarithm += product<Scalar>(product(planes, missing), planes.transpose());
  }
  return skew_part(logarithm);
}

}  // namespace logcov::detail
