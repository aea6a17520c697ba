#include "harness/reference.hpp"

#include <algorithm>
#include <vector>

#include "harness/double_word.hpp"

namespace logcov::testing::reference {
namespace {

class Square {
 public:
  explicit Square(Index side, long double diagonal = 0)
      : p(side), entries_(detail::to_size(p * p)) {
    for (Index i = 0; i < p; ++i) (*this)(i, i) = {diagonal};
  }

  explicit Square(const MatrixX<long double>& a) : Square(a.rows()) {
    for (Index k = 0; k < p * p; ++k) detail::at(entries_, k) = {a(k)};
  }

  DoubleWord& operator()(Index i, Index j) { return detail::at(entries_, i + j * p); }
  DoubleWord operator()(Index i, Index j) const { return detail::at(entries_, i + j * p); }

  /// this · a + b · factor.
  [[nodiscard]] Square multiply_add(const Square& a, const Square& b, DoubleWord factor) const {
    Square result(p);
    for (Index j = 0; j < p; ++j) {
      for (Index i = 0; i < p; ++i) result(i, j) = b(i, j) * factor;
      for (Index k = 0; k < p; ++k) {
        for (Index i = 0; i < p && a(k, j).high != 0; ++i) {
          if ((*this)(i, k).high != 0) result(i, j) = result(i, j) + (*this)(i, k) * a(k, j);
        }
      }
    }
    return result;
  }

  [[nodiscard]] Square scaled(long double factor) const {
    return multiply_add(Square(p), *this, {factor});
  }

  [[nodiscard]] long double norm() const {
    long double largest = 0;
    for (const DoubleWord entry : entries_) largest = std::max(largest, std::abs(entry.high));
    return largest * static_cast<long double>(p);
  }

  [[nodiscard]] MatrixX<long double> rounded() const {
    MatrixX<long double> result(p, p);
    for (Index k = 0; k < p * p; ++k) result(k) = detail::at(entries_, k).high;
    return result;
  }

  Index p;

 private:
  std::vector<DoubleWord> entries_;
};

constexpr long double small = 0x1p-7L;
constexpr int terms = 14;

Square log_of_triangular(Square a) {
  const Square unit(a.p, 1);
  long double scale = 1;
  Square x = a.multiply_add(unit, unit, {-1});
  for (; x.norm() > small; scale *= 2) {
    for (Index j = a.p - 1; j >= 0; --j) {
      a(j, j) = root(a(j, j));
      for (Index i = j + 1; i < a.p; ++i) {
        for (Index k = j + 1; k < i; ++k) a(i, j) = a(i, j) - a(i, k) * a(k, j);
        a(i, j) = a(i, j) / (a(i, i) + a(j, j));
      }
    }
    x = a.multiply_add(unit, unit, {-1});
  }
  Square sum(a.p);
  for (int k = terms; k >= 1; --k) {
    sum = sum.multiply_add(x, x, DoubleWord{k % 2 == 1 ? 1.0L : -1.0L} / DoubleWord{1.0L * k});
  }
  return sum.scaled(scale);
}

/// A rotation of rows and columns i and j that zeroes a(i, j).
void annihilate(Square& a, Square& vectors, Index i, Index j) {
  const DoubleWord one{1};
  const DoubleWord ratio = (a(j, j) - a(i, i)) / (a(i, j) + a(i, j));
  const DoubleWord length = root(ratio * ratio + one);
  const DoubleWord tangent = one / (ratio.high >= 0 ? ratio + length : ratio - length);
  const DoubleWord cosine = one / root(tangent * tangent + one);
  const auto turn = [&](DoubleWord& x, DoubleWord& y) {
    const DoubleWord old = x;
    x = cosine * (old - tangent * y);
    y = cosine * (y + tangent * old);
  };
  for (Index k = 0; k < a.p; ++k) turn(a(k, i), a(k, j));
  for (Index k = 0; k < a.p; ++k) turn(a(i, k), a(j, k));
  for (Index k = 0; k < a.p; ++k) turn(vectors(k, i), vectors(k, j));
  a(i, j) = a(j, i) = {};
}

}  // namespace

MatrixX<long double> exp(const MatrixX<long double>& a) {
  Square x(a);
  int squarings = 0;
  for (; x.norm() > small; ++squarings) x = x.scaled(0.5L);
  // e^x − I, so that squaring loses nothing while x is small.
  Square excess(x.p);
  std::vector<DoubleWord> coefficients{{1}};
  for (int k = 1; k <= terms; ++k)
    coefficients.push_back(coefficients.back() / DoubleWord{1.0L * k});
  for (int k = terms; k >= 1; --k) excess = excess.multiply_add(x, x, detail::at(coefficients, k));
  for (; squarings > 0 && excess.norm() < 0.25L; --squarings)
    excess = excess.multiply_add(excess, excess, {2});
  const Square unit(x.p, 1);
  Square result = excess.multiply_add(unit, unit, {1});
  for (; squarings > 0; --squarings) result = result.multiply_add(result, unit, {0});
  return result.rounded();
}

MatrixX<long double> log_triangular(const MatrixX<long double>& a) {
  return log_of_triangular(Square(a)).rounded();
}

MatrixX<long double> log_symmetric(const MatrixX<long double>& a) {
  Square rotated(a);
  const Index p = rotated.p;
  Square vectors(p, 1);
  for (bool changed = true; changed;) {
    changed = false;
    for (Index k = 0; k < p * p; ++k) {
      const Index i = k / p;
      const Index j = k % p;
      const long double size = std::min(rotated(i, i).high, rotated(j, j).high);
      if (i >= j || std::abs(rotated(i, j).high) <= 1e-30L * size) continue;
      annihilate(rotated, vectors, i, j);
      changed = true;
    }
  }
  Square weighted(p);
  for (Index k = 0; k < p; ++k) {
    Square value(1);
    value(0, 0) = rotated(k, k);
    const DoubleWord logarithm = log_of_triangular(value)(0, 0);
    for (Index i = 0; i < p; ++i) weighted(k, i) = logarithm * vectors(i, k);
  }
  return vectors.multiply_add(weighted, vectors, {0}).rounded();
}

}  // namespace logcov::testing::reference
