#pragma once

#include <logcov/support/macros/hide.hpp>

#include <cmath>
#include <cstdint>
#include <logcov/support/indices.hpp>
#include <utility>
#include <vector>

namespace logcov {

/// Draws for simulations that depend on the seed alone, unlike the standard library's
/// distributions, which differ between compilers.
///
/// The generator is SplitMix64 (Steele, Lea and Flood 2014). Each `stream` of a seed starts at an
/// unrelated point of its cycle, so parallel tasks can be seeded by index.
///
///     RandomStream random(seed);
///     const std::vector<Eigen::Index> rows = random.permutation(X.rows());
class RandomStream {
 public:
  explicit RandomStream(std::uint64_t seed, std::uint64_t stream = 0)
      : state_(mix(mix(seed + increment) + stream)) {}

  /// 64 uniform bits.
  std::uint64_t bits() { return mix(state_ += increment); }

  /// Uniform on [0, 1).
  double uniform() { return static_cast<double>(bits() >> 11U) * 0x1p-53; }

  double uniform(double low, double high) { return low + (high - low) * uniform(); }

  /// Uniform on 0, …, count − 1, with a bias below count / 2⁶⁴.
  Index below(Index count) {
    if (count < 1) detail::fail("count is ", count, ": pass at least 1");
    return static_cast<Index>(bits() % detail::to_size(count));
  }

  /// Exponential with rate 1, and never 0.
  double exponential() { return -std::log((static_cast<double>(bits() >> 12U) + 0.5) * 0x1p-52); }

  /// Standard normal, by Marsaglia's polar method.
  double normal() {
    while (true) {
      const double x = uniform(-1, 1);
      const double y = uniform(-1, 1);
      const double radius = x * x + y * y;
      if (radius > 0 && radius < 1) return x * std::sqrt(-2 * std::log(radius) / radius);
    }
  }

  /// χ² on any positive number of degrees of freedom, by the method of Marsaglia and Tsang (2000).
  double chi_squared(double degrees) {
    if (!(degrees > 0) || std::isinf(degrees))
      detail::fail("degrees is ", degrees, ": pass a positive, finite number");
    // A gamma draw of shape a is one of shape a + 1, times a uniform's a-th root.
    const double shape = degrees / 2 + 2.0 / 3;
    while (true) {
      const double z = normal();
      const double cube = std::pow(1 + z / std::sqrt(9 * shape), 3);
      if (cube > 0 && -exponential() < z * z / 2 + shape * (1 - cube + std::log(cube)))
        return 2 * shape * cube * std::exp(-2 * exponential() / degrees);
    }
  }

  /// Filled row by row, so that asking for more rows extends a sample.
  template <SupportedScalar Scalar = double>
  MatrixX<Scalar> normal_matrix(Index rows, Index cols) {
    if (rows < 0 || cols < 0) detail::fail("the size is ", rows, " x ", cols, ": pass 0 or more");
    MatrixX<Scalar> draws(rows, cols);
    for (Index i = 0; i < rows; ++i) {
      for (Index j = 0; j < cols; ++j) draws(i, j) = static_cast<Scalar>(normal());
    }
    return draws;
  }

  /// 0, …, count − 1 in a uniformly random order.
  std::vector<Index> permutation(Index count) {
    if (count < 0) detail::fail("count is ", count, ": pass 0 or more");
    std::vector<Index> order = detail::index_range(count);
    for (Index i = count - 1; i > 0; --i)
      std::swap(detail::at(order, i), detail::at(order, below(i + 1)));
    return order;
  }

 private:
  static constexpr std::uint64_t increment = 0x9e3779b97f4a7c15U;

  static constexpr std::uint64_t mix(std::uint64_t word) {
    word = (word ^ (word >> 30U)) * 0xbf58476d1ce4e5b9U;
    word = (word ^ (word >> 27U)) * 0x94d049bb133111ebU;
    return word ^ (word >> 31U);
  }

  std::uint64_t state_;
};

}  // namespace logcov

#include <logcov/support/macros/restore.hpp>
