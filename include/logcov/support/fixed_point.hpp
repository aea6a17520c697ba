#pragma once

#include <logcov/support/macros/hide.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <logcov/support/types.hpp>

namespace logcov::detail {

/// Iterates a map to its fixed point, with the squared extrapolation of Varadhan and Roland (2008).
///
/// step(x) replaces x by its image, and returns the size of that move: infinity if x is outside the
/// map's domain. The result is the size of the last move, which is at most `tolerance` unless the
/// steps ran out or left the domain. The last call of `step` is always on the way to the final x.
template <SupportedScalar Scalar>
double iterate_to_fixed_point(VectorX<Scalar>& x,
                              const std::function<double(VectorX<Scalar>&)>& step, double tolerance,
                              Index most_steps) {
  Scalar longest = 4;
  for (Index steps = 1;; steps += 3) {
    const VectorX<Scalar> start = x;
    const double first = step(x);
    if (first <= tolerance || !std::isfinite(first) || steps >= most_steps) return first;
    const VectorX<Scalar> slope = x - start;
    const double second = step(x);
    if (second <= tolerance || !std::isfinite(second)) return second;

    const VectorX<Scalar> bend = x - start - 2 * slope;
    const Scalar length = std::clamp(slope.norm() / bend.norm(), Scalar{1}, longest);
    VectorX<Scalar> trial = start + 2 * length * slope + length * length * bend;
    // A long stride stirs up the fast components, so the next move may well be the larger.
    const double third = step(trial);
    if (third <= 4 * static_cast<double>(length) * first) {
      x = std::move(trial);
      if (third <= tolerance) return third;
      if (length == longest) longest *= 4;
    } else {
      longest = std::max<Scalar>(length / 4, 1);
    }
  }
}

}  // namespace logcov::detail

#include <logcov/support/macros/restore.hpp>
