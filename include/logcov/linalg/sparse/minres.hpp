#pragma once

#include <cmath>
#include <logcov/linalg/sparse/sparse_rows.hpp>
#include <optional>

namespace logcov::detail {

template <SupportedScalar Scalar>
VectorX<Scalar> sparse_product(const SparseRows<Scalar>& a, const VectorX<Scalar>& x) {
  VectorX<Scalar> result(a.size());
  for (Index i = 0; i < a.size(); ++i) result(i) = a.row_times(i, x.data());
  return result;
}

/// Solves a x = b for a symmetric a that may be indefinite (Paige and Saunders 1975), or gives up
/// if the residual is not below `tolerance` · ‖b‖ within `max_steps`.
template <SupportedScalar Scalar>
std::optional<VectorX<Scalar>> minres(const SparseRows<Scalar>& a, const VectorX<Scalar>& b,
                                      Scalar tolerance, Index max_steps) {
  using Vector = VectorX<Scalar>;
  const Scalar length = b.norm();
  Vector x = Vector::Zero(b.size());
  if (length == 0) return x;
  // The last two Lanczos vectors, search directions and Givens rotations.
  Vector v = b / length;
  Vector old_v = x;
  Vector direction = x;
  Vector old_direction = x;
  Scalar beside = 0;
  Scalar cosine = 1;
  Scalar sine = 0;
  Scalar old_cosine = 1;
  Scalar old_sine = 0;
  Scalar residual = length;
  for (Index step = 0; step < max_steps && std::abs(residual) > tolerance * length; ++step) {
    Vector next = sparse_product(a, v) - beside * old_v;
    const Scalar diagonal = next.dot(v);
    next -= diagonal * v;
    const Scalar below = next.norm();
    const Scalar unrotated = cosine * diagonal - sine * old_cosine * beside;
    const Scalar pivot = std::hypot(unrotated, below);
    if (!(pivot > 0)) return {};
    old_direction = (v - (sine * diagonal + cosine * old_cosine * beside) * direction -
                     old_sine * beside * old_direction) /
                    pivot;
    direction.swap(old_direction);
    old_cosine = std::exchange(cosine, unrotated / pivot);
    old_sine = std::exchange(sine, below / pivot);
    x += cosine * residual * direction;
    residual *= -sine;
    old_v.swap(v);
    if (below > 0) v = next / below;
    beside = below;
  }
  if (!((sparse_product(a, x) - b).norm() <= 10 * tolerance * length)) return {};
  return x;
}

}  // namespace logcov::detail
