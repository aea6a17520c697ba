#pragma once

#include <algorithm>
#include <array>
#include <logcov/linalg/tiles/lapack.hpp>
#include <logcov/linalg/tiles/panel_sums.hpp>
#include <logcov/support/parallel.hpp>

namespace logcov::detail {

// Up to `product_leaf`, operands stay in cache and the tile kernel beats a product that packs them.
// Dense blocks with every side above `packed_product_side` go to Eigen's product, or to BLAS.
#if defined(LOGCOV_USE_LAPACK) && !defined(EIGEN_VECTORIZE_FMA)
// A portable build's own kernel is narrow, while BLAS picks one for the processor at run time.
inline constexpr Index product_leaf = 24;
inline constexpr Index packed_product_side = 8;
#elif defined(EIGEN_VECTORIZE_AVX512) && !defined(LOGCOV_USE_LAPACK)
// Here the tile kernel is the faster at every size.
inline constexpr Index product_leaf = 128;
inline constexpr Index packed_product_side = std::numeric_limits<Index>::max();
#else
inline constexpr Index product_leaf = 128;
inline constexpr Index packed_product_side = 256;
#endif

/// Adds sign · a(i:i+8, first:last) · b(first:last, j:j+8) to the tile of c at (i, j).
///
/// Eight of Eigen's SIMD packets accumulate at a time, whatever their width: enough to hide the
/// latency of a fused multiply-add, and few enough for every register file.
template <SupportedScalar Scalar>
void tile_multiply_add(const Panel<Scalar>& c, const Panel<Scalar>& a, const Panel<Scalar>& b,
                       Scalar sign, Index i, Index j, Index first, Index last) {
  constexpr Index width = lanes<Scalar>;
  constexpr Index stack = tile / width;
  for (Index left = j; left < j + tile; left += width) {
    simd::PacketBlock<Packet<Scalar>, tile> sums;
#pragma GCC unroll 8
    for (Index n = 0; n < tile; ++n) sums.packet[n] = simd::pset1<Packet<Scalar>>(0);
    for (Index k = first; k < last; ++k) {
#pragma GCC unroll 8
      for (Index n = 0; n < tile; ++n) {
        sums.packet[n] =
            simd::pmadd(simd::ploadu<Packet<Scalar>>(&a(i + n % stack * width, k)),
                        simd::pset1<Packet<Scalar>>(b(k, left + n / stack)), sums.packet[n]);
      }
    }
    Scalar* const corner = &c(i, left);
    const Index stride = c.stride;
#pragma GCC unroll 8
    for (Index n = 0; n < tile; ++n) {
      Scalar* const target = corner + n % stack * width + n / stack * stride;
      simd::pstoreu(target, simd::pmadd(simd::pset1<Packet<Scalar>>(sign), sums.packet[n],
                                        simd::ploadu<Packet<Scalar>>(target)));
    }
  }
}

template <SupportedScalar Scalar>
void leaf_multiply_add(const Panel<Scalar>& c, const Panel<Scalar>& a, const Panel<Scalar>& b,
                       Scalar sign) {
  for (Index i = 0; i < c.rows; i += tile) {
    for (Index j = 0; j < c.cols; j += tile) {
      if (c.omits(i, j)) continue;
      const Index last = a.shape == Shape::lower ? std::min(i + tile, a.cols) : a.cols;
      const Index first = a.shape == Shape::upper ? i : 0;
      tile_multiply_add(c, a, b, sign, i, j, std::max(first, b.first_row(j)),
                        std::min(last, b.end_row(j)));
    }
  }
}

/// A small left operand without its padding columns, which only add zeros.
template <SupportedScalar Scalar>
Panel<Scalar> trimmed(Panel<Scalar> a, Index cols) {
  if (a.rows <= product_leaf) a.cols = cols;
  return a;
}

template <SupportedScalar Scalar>
void packed_multiply_add([[maybe_unused]] const Panel<Scalar>& c,
                         [[maybe_unused]] const Panel<Scalar>& a,
                         [[maybe_unused]] const Panel<Scalar>& b, [[maybe_unused]] Scalar sign) {
  if constexpr (has_lapack<Scalar>) {
    lapack_multiply_add(c, a, b, sign);
  } else if constexpr (packed_product_side < std::numeric_limits<Index>::max()) {
    [[maybe_unused]] const SerialScope serial;
    c.matrix().noalias() += sign * a.matrix() * b.matrix();
  }
}

/// c += sign · a · b, skipping the tiles that the shapes of the three leave out.
///
/// Triangular operands are halved until what is left is a dense product or fits in cache.
template <SupportedScalar Scalar>
void multiply_add(const Panel<Scalar>& c, const Panel<Scalar>& a, const Panel<Scalar>& b,
                  Scalar sign) {
  const Index longest = std::max({c.rows, c.cols, a.cols});
  if (longest <= product_leaf) return leaf_multiply_add(c, a, b, sign);
  const bool dense = c.shape == Shape::full && a.shape == Shape::full && b.shape == Shape::full;
  if (dense && std::min({c.rows, c.cols, a.cols}) > packed_product_side) {
    return packed_multiply_add(c, a, b, sign);
  }
  // The two sides of a triangular operand are equal, so they are cut alike.
  const auto cuts = [longest](Index length) -> std::array<Index, 3> {
    return {0, length == longest ? halve(length) : length, length};
  };
  const std::array<Index, 3> rows = cuts(c.rows);
  const std::array<Index, 3> cols = cuts(c.cols);
  const std::array<Index, 3> depths = cuts(a.cols);
  for (std::size_t part = 0; part < 8; ++part) {
    const std::size_t i = part / 4;
    const std::size_t j = part / 2 % 2;
    const std::size_t k = part % 2;
    const Index height = rows[i + 1] - rows[i];
    const Index width = cols[j + 1] - cols[j];
    const Index depth = depths[k + 1] - depths[k];
    const bool vanishes =
        c.omits(rows[i], cols[j]) || a.omits(rows[i], depths[k]) || b.omits(depths[k], cols[j]);
    if (vanishes || height * width * depth == 0) continue;
    multiply_add(c.block(rows[i], cols[j], height, width),
                 a.block(rows[i], depths[k], height, depth),
                 b.block(depths[k], cols[j], depth, width), sign);
  }
}

}  // namespace logcov::detail
