#pragma once

#include <algorithm>
#include <cmath>
#include <logcov/linalg/tiles/products.hpp>
#include <logcov/support/checks.hpp>
#include <logcov/support/random.hpp>
#include <vector>

namespace logcov::detail {

/// The largest eigenvalue in size of the symmetric tridiagonal matrix with these diagonals, whose
/// entries are at most 1: bisection on whether bound · I ± T has a Cholesky factor.
template <SupportedScalar Scalar>
Scalar tridiagonal_radius(const std::vector<Scalar>& diagonal, const std::vector<Scalar>& beside) {
  const auto bounds = [&](Scalar bound, Scalar sign) {
    Scalar pivot = bound + sign * diagonal[0];
    for (std::size_t k = 1; k < diagonal.size() && pivot > 0; ++k) {
      pivot = bound + sign * diagonal[k] - beside[k - 1] * beside[k - 1] / pivot;
    }
    return pivot > 0;
  };
  Scalar low = 0;
  Scalar high = 3;
  while (high - low > 2 * epsilon<Scalar> * high && high > epsilon<Scalar>) {
    const Scalar middle = (low + high) / 2;
    (bounds(middle, 1) && bounds(middle, -1) ? high : low) = middle;
  }
  return high;
}

/// ‖A‖₂ of a symmetric matrix, by Lanczos's method from a fixed random start, to about √ε.
template <SupportedScalar Scalar>
Scalar symmetric_norm(MatrixX<Scalar> a) {
  const Index p = a.rows();
  const Scalar scale = a.cwiseAbs().colwise().sum().maxCoeff();
  if (!all_finite(a) || !std::isfinite(scale)) return infinity<Scalar>;
  if (scale == 0) return 0;
  a /= scale;
  std::vector<VectorX<Scalar>> basis{RandomStream(0).normal_matrix<Scalar>(p, 1).normalized()};
  std::vector<Scalar> diagonal;
  std::vector<Scalar> beside;
  Scalar radius = 0;
  for (Index step = 1;; ++step) {
    VectorX<Scalar> next = product<Scalar>(a, basis.back());
    diagonal.push_back(next.dot(basis.back()));
    for (auto known = basis.rbegin(); known != basis.rend(); ++known)
      next -= known->dot(next) * *known;
    const Scalar length = next.norm();
    const bool exhausted = step == p || length <= 16 * epsilon<Scalar>;
    if (exhausted || step % 8 == 0) {
      const Scalar previous = std::exchange(radius, tridiagonal_radius(diagonal, beside));
      if (exhausted || radius - previous <= std::sqrt(epsilon<Scalar>) * radius)
        return radius * scale;
    }
    beside.push_back(length);
    basis.emplace_back(next / length);
  }
}

}  // namespace logcov::detail
