#pragma once

#include <algorithm>
#include <cmath>
#include <logcov/linalg/tiles/panel_product.hpp>
#include <logcov/linalg/triangular/gauss_legendre.hpp>
#include <logcov/support/random.hpp>
#include <utility>
#include <vector>

namespace logcov::detail {

/// The [m/m] Padé approximant to log(I + X): Σ weight · X (I + point · X)⁻¹ over m nodes.
template <SupportedScalar Scalar>
struct PadeApproximant {
  std::vector<QuadratureNode<Scalar>> nodes;
  Scalar radius;     ///< It is exact to rounding while the powers of X shrink at this rate.
  Scalar shrinkage;  ///< radius^(2m)
};

/// The approximants worth using: past the last, one more square root saves more than it costs.
///
/// The error at −θ bounds that of a matrix (Kenney and Laub 1989), and is below 2π ρ^(2m+1) with
/// ρ = (1 − √(1 − θ)) / (1 + √(1 − θ)). The radius is the θ at which that is half an ulp of θ.
template <SupportedScalar Scalar>
const std::vector<PadeApproximant<Scalar>>& pade_approximants() {
  static const std::vector<PadeApproximant<Scalar>> table = [] {
    std::vector<PadeApproximant<Scalar>> approximants;
    for (int m = 1; 4 * m * m <= 5 * std::numeric_limits<Scalar>::digits; ++m) {
      const Scalar rho = std::pow(epsilon<Scalar> / 4, 1 / static_cast<Scalar>(2 * m));
      const Scalar radius = 4 * rho / ((1 + rho) * (1 + rho));
      approximants.push_back(
          {gauss_legendre<Scalar>(m), radius, std::pow(radius, static_cast<Scalar>(2 * m))});
    }
    return approximants;
  }();
  return table;
}

/// Chooses a Padé degree from how fast the powers of X shrink, which for a triangular matrix is
/// far faster than its norm suggests (Al-Mohy and Higham 2012).
///
/// Powers are applied to fixed pseudo-random vectors, at O(p²) each. Four measure X as it stands
/// and four in the variables' `units`, so that the error is small in both.
template <SupportedScalar Scalar>
class PadeDegreeChooser {
 public:
  PadeDegreeChooser(Index p, const VectorX<Scalar>& units)
      : p_(p), probes_(3, p, tile), weights_(padded_weights(units)) {
    const Panel<Scalar> start = probes_[0];
    set_zero(start);
    RandomStream random(0);
    for (Index j = 0; j < tile; ++j) {
      const bool in_units = j >= tile / 2 && units.size() > 0;
      for (Index i = 0; i < p; ++i)
        start(i, j) = static_cast<Scalar>(random.uniform(-1, 1)) * (in_units ? units(i) : 1);
    }
  }

  /// The cheapest approximant that is accurate at x, or null if x needs a square root first.
  const PadeApproximant<Scalar>* choose(const Panel<Scalar>& x) {
    Scalar spectral_radius = 0;
    for (Index j = 0; j < x.cols; ++j)
      spectral_radius = std::max(spectral_radius, std::abs(x(j, j)));
    if (spectral_radius > pade_approximants<Scalar>().back().radius) return nullptr;
    power_ = 0;
    const Sizes start = sizes(probes_[0]);
    const Sizes first = next_power(x);
    const Sizes reference{std::min(first.plain, start.plain),
                          std::min(first.weighted, start.weighted)};
    next_power(x);
    for (const PadeApproximant<Scalar>& approximant : pade_approximants<Scalar>()) {
      const Sizes odd = next_power(x);
      // While low powers grow, the terms are large and cancel, even if high powers vanish.
      if (power_ == 5 && !odd.within(1, first)) return nullptr;
      const Sizes even = next_power(x);
      if (spectral_radius <= approximant.radius && odd.within(approximant.shrinkage, reference) &&
          even.within(approximant.shrinkage * approximant.radius, reference)) {
        return &approximant;
      }
    }
    return nullptr;
  }

 private:
  struct Sizes {
    Scalar plain = 0;
    Scalar weighted = 0;

    [[nodiscard]] bool within(Scalar factor, const Sizes& other) const {
      return plain <= factor * other.plain && weighted <= factor * other.weighted;
    }
  };

  [[nodiscard]] Sizes sizes(const Panel<Scalar>& probes) const {
    Sizes sums;
    for (Index j = 0; j < tile / 2; ++j) {
      sums.plain += column_size<Scalar>(probes, j, nullptr);
      sums.weighted +=
          column_size(probes, j + tile / 2, weights_.size() > 0 ? weights_.data() : nullptr);
    }
    return sums;
  }

  Sizes next_power(const Panel<Scalar>& x) {
    const Panel<Scalar> source = probes_[power_ == 0 ? 0 : 1 + power_ % 2];
    const Panel<Scalar> target = probes_[1 + ++power_ % 2];
    set_zero(target);
    multiply_add<Scalar>(target, trimmed(x, p_), source, 1);
    return sizes(target);
  }

  Index p_;
  Workspace<Scalar> probes_;
  VectorX<Scalar> weights_;
  int power_ = 0;
};

}  // namespace logcov::detail
