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

/// With 32 SIMD registers, the kernel takes two tiles of rows at once where it can.
#ifdef EIGEN_VECTORIZE_AVX512
inline constexpr Index tall_tiles = 2;
#else
inline constexpr Index tall_tiles = 1;
#endif

/// Adds sign · a(i:, first:last) · b(first:last, j:j+8) to `Tiles` tiles of c, from (i, j) down.
///
/// Eight of Eigen's SIMD packets accumulate for each tile, whatever their width: enough to hide the
/// latency of a fused multiply-add, and few enough for every register file.
template <Index Tiles, SupportedScalar Scalar>
void tile_multiply_add(const Panel<Scalar>& c, const Panel<Scalar>& a, const Panel<Scalar>& b,
                       Scalar sign, Index i, Index j, Index first, Index last) {
  constexpr Index width = lanes<Scalar>;
  constexpr Index count = Tiles * tile;
  constexpr Index stack = count / width;
  for (Index left = j; left < j + tile; left += width) {
    simd::PacketBlock<Packet<Scalar>, count> sums;
#pragma GCC unroll 16
    for (Index n = 0; n < count; ++n) sums.packet[n] = simd::pset1<Packet<Scalar>>(0);
    for (Index k = first; k < last; ++k) {
#pragma GCC unroll 16
      for (Index n = 0; n < count; ++n) {
        sums.packet[n] =
            simd::pmadd(simd::ploadu<Packet<Scalar>>(&a(i + n % stack * width, k)),
                        simd::pset1<Packet<Scalar>>(b(k, left + n / stack)), sums.packet[n]);
      }
    }
    Scalar* const corner = &c(i, left);
    const Index stride = c.stride;
#pragma GCC unroll 16
    for (Index n = 0; n < count; ++n) {
      Scalar* const target = corner + n % stack * width + n / stack * stride;
      simd::pstoreu(target, simd::pmadd(simd::pset1<Packet<Scalar>>(sign), sums.packet[n],
                                        simd::ploadu<Packet<Scalar>>(target)));
    }
  }
}

/// The same for one or two tiles' rows of c, from `top` down. `strip` holds those rows of a.
template <SupportedScalar Scalar>
void strip_multiply_add(const Panel<Scalar>& c, const Panel<Scalar>& strip, const Panel<Scalar>& b,
                        Scalar sign, Index top) {
  const Panel<Scalar> rows{&c(top, 0), strip.rows, c.cols, c.stride, Shape::full};
  // Where the sum for the tile at (top + i, j) begins and ends.
  const auto first = [&](Index i, Index j) {
    return std::max(strip.shape == Shape::upper ? top + i : 0, b.first_row(j));
  };
  const auto last = [&](Index i, Index j) {
    if (c.omits(top + i, j)) return Index{0};
    return std::min(
        {strip.shape == Shape::lower ? top + i + tile : strip.cols, strip.cols, b.end_row(j)});
  };
  const auto add_to_tile = [&](Index i, Index j, Index from, Index to) {
    if (from < to) tile_multiply_add<1>(rows, strip, b, sign, i, j, from, to);
  };
  for (Index j = 0; j < c.cols; j += tile) {
    if (tall_tiles == 1 || strip.rows == tile) {
      add_to_tile(0, j, first(0, j), last(0, j));
      continue;
    }
    const Index from = first(tile, j);
    const Index to = std::max(from, std::min(last(0, j), last(tile, j)));
    if (from < to) tile_multiply_add<tall_tiles>(rows, strip, b, sign, 0, j, from, to);
    add_to_tile(0, j, first(0, j), std::min(from, last(0, j)));
    add_to_tile(0, j, to, last(0, j));
    add_to_tile(tile, j, to, last(tile, j));
  }
}

template <SupportedScalar Scalar>
void leaf_multiply_add(const Panel<Scalar>& c, const Panel<Scalar>& a, const Panel<Scalar>& b,
                       Scalar sign) {
  constexpr Index tall = tall_tiles * tile;
  for (Index top = 0; top < c.rows; top += tall)
    strip_multiply_add<Scalar>(
        c, {&a(top, 0), std::min(tall, c.rows - top), a.cols, a.stride, a.shape}, b, sign, top);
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

/// Triangular operands are halved until what is left is a dense product or fits in cache.
template <SupportedScalar Scalar>
void serial_multiply_add(const Panel<Scalar>& c, const Panel<Scalar>& a, const Panel<Scalar>& b,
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
    if (vanishes || std::min({height, width, depth}) == 0) continue;
    serial_multiply_add(c.block(rows[i], cols[j], height, width),
                        a.block(rows[i], depths[k], height, depth),
                        b.block(depths[k], cols[j], depth, width), sign);
  }
}

/// c += sign · a · b, skipping the tiles that the shapes of the three leave out.
///
/// Threads share the blocks of a large c. The blocks are the same for any number of threads, and so
/// is the result.
template <SupportedScalar Scalar>
void multiply_add(const Panel<Scalar>& c, const Panel<Scalar>& a, const Panel<Scalar>& b,
                  Scalar sign) {
  stop_if_asked();
  const bool is_packed = std::min({c.rows, c.cols, a.cols}) / 2 > packed_product_side;
  const Index side = is_packed ? 384 : 128;
  if (std::max(c.rows, c.cols) <= side || work_of(c.rows, c.cols, a.cols) < work_to_share ||
      (is_packed && has_lapack<Scalar>))
    return serial_multiply_add(c, a, b, sign);
  const Index down = (c.rows + side - 1) / side;
  const Index across = (c.cols + side - 1) / side;
  parallel_for(down * across, [&](Index task) {
    // The longest sums, which triangular operands have at the bottom left, come first.
    const Index i = (down - 1 - task % down) * side;
    const Index j = task / down * side;
    if (c.omits(i, j)) return;
    const Index height = std::min(side, c.rows - i);
    const Index width = std::min(side, c.cols - j);
    for (Index k = 0; k < a.cols; k += side) {
      if (a.omits(i, k) || b.omits(k, j)) continue;
      const Index depth = std::min(side, a.cols - k);
      serial_multiply_add(c.block(i, j, height, width), a.block(i, k, height, depth),
                          b.block(k, j, depth, width), sign);
    }
  });
}

/// c = a · b.
template <SupportedScalar Scalar>
void multiply_into(const Panel<Scalar>& c, const Panel<Scalar>& a, const Panel<Scalar>& b) {
  set_zero(c);
  multiply_add<Scalar>(c, a, b, 1);
}

}  // namespace logcov::detail
