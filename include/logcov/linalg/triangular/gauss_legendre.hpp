#pragma once

#include <cmath>
#include <logcov/support/types.hpp>
#include <numbers>
#include <vector>

namespace logcov::detail {

template <SupportedScalar Scalar>
struct QuadratureNode {
  Scalar point;
  Scalar weight;
};

/// The Gauss–Legendre rule on [0, 1], by Newton's method on the Legendre polynomial.
template <SupportedScalar Scalar>
std::vector<QuadratureNode<Scalar>> gauss_legendre(int count) {
  using Wide = long double;
  std::vector<QuadratureNode<Scalar>> rule;
  const auto degree = static_cast<Wide>(count);
  for (int root = 0; root < count; ++root) {
    Wide x =
        std::cos(std::numbers::pi_v<Wide> * (static_cast<Wide>(root) + 0.75L) / (degree + 0.5L));
    Wide slope = 1;
    for (int step = 0; step < 8; ++step) {
      Wide previous = 1;
      Wide value = x;
      for (int order = 2; order <= count; ++order) {
        const auto k = static_cast<Wide>(order);
        const Wide next = ((2 * k - 1) * x * value - (k - 1) * previous) / k;
        previous = value;
        value = next;
      }
      slope = degree * (previous - x * value) / ((1 - x) * (1 + x));
      x -= value / slope;
    }
    rule.push_back({static_cast<Scalar>((1 - x) / 2),
                    static_cast<Scalar>(1 / ((1 - x) * (1 + x) * slope * slope))});
  }
  return rule;
}

}  // namespace logcov::detail
