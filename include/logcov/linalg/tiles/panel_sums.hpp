#pragma once

#include <logcov/linalg/tiles/workspace.hpp>

// The kernels' entrywise work. Columns are whole tiles, so these loops need no remainders, which
// is most of the cost at small sizes.

namespace logcov::detail {

namespace simd = Eigen::internal;

/// Eigen's widest SIMD packet that divides a tile, or the scalar itself.
template <SupportedScalar Scalar>
using Packet = typename simd::find_best_packet<Scalar, tile>::type;

template <SupportedScalar Scalar>
inline constexpr Index lanes = simd::unpacket_traits<Packet<Scalar>>::size;

template <SupportedScalar Scalar>
struct Term {
  Scalar factor;
  const Panel<Scalar>& panel;
};

/// target = Σ factor · panel. The target may be among the terms.
template <SupportedScalar Scalar, std::size_t Count>
void combine(const Panel<Scalar> target,
             const Term<Scalar> (&terms)[Count]) {  // NOLINT(*-c-arrays)
  for (Index j = 0; j < target.cols; ++j) {
    const Index end = target.end_row(j);
    for (Index i = target.first_row(j); i < end; i += lanes<Scalar>) {
      Packet<Scalar> sum = simd::pset1<Packet<Scalar>>(0);
#pragma GCC unroll 4
      for (const Term<Scalar>& term : terms) {
        sum = simd::pmadd(simd::pset1<Packet<Scalar>>(term.factor),
                          simd::ploadu<Packet<Scalar>>(&term.panel(i, j)), sum);
      }
      simd::pstoreu(&target(i, j), sum);
    }
  }
}

template <SupportedScalar Scalar>
void set_zero(const Panel<Scalar> target) {
  if (target.shape == Shape::full && target.rows == target.stride) {
    std::fill_n(target.data, target.rows * target.cols, Scalar{0});
    return;
  }
  for (Index j = 0; j < target.cols; ++j) {
    std::fill_n(&target(target.first_row(j), j), target.end_row(j) - target.first_row(j),
                Scalar{0});
  }
}

/// Σ weights[i] |a(i, j)| down column j. With no weights, they are 1.
template <SupportedScalar Scalar>
Scalar column_size(const Panel<Scalar>& a, Index j, const Scalar* weights) {
  Packet<Scalar> sum = simd::pset1<Packet<Scalar>>(0);
  for (Index i = a.first_row(j); i < a.end_row(j); i += lanes<Scalar>) {
    const Packet<Scalar> size = simd::pabs(simd::ploadu<Packet<Scalar>>(&a(i, j)));
    sum = weights ? simd::pmadd(size, simd::ploadu<Packet<Scalar>>(weights + i), sum)
                  : simd::padd(size, sum);
  }
  return simd::predux(sum);
}

/// 1 / units, padded with ones to whole tiles.
template <SupportedScalar Scalar>
VectorX<Scalar> padded_weights(const VectorX<Scalar>& units) {
  VectorX<Scalar> weights(padded(units.size()));
  for (Index i = 0; i < weights.size(); ++i) weights(i) = i < units.size() ? 1 / units(i) : 1;
  return weights;
}

}  // namespace logcov::detail
