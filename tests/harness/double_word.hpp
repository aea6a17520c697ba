#pragma once

#include <cmath>
#include <limits>

namespace logcov::testing {

/// An unevaluated sum of two long doubles (Dekker 1971).
struct DoubleWord {
  long double high = 0;
  long double low = 0;
};

inline DoubleWord exact_sum(long double a, long double b) {
  const long double sum = a + b;
  const long double part = sum - a;
  return {sum, (a - (sum - part)) + (b - part)};
}

inline DoubleWord split(long double a) {
  constexpr int half_digits = (std::numeric_limits<long double>::digits + 1) / 2;
  const long double scaled = a * (static_cast<long double>(1ULL << half_digits) + 1);
  const long double high = scaled - (scaled - a);
  return {high, a - high};
}

inline DoubleWord operator+(DoubleWord a, DoubleWord b) {
  const DoubleWord sum = exact_sum(a.high, b.high);
  return exact_sum(sum.high, sum.low + a.low + b.low);
}

inline DoubleWord operator-(DoubleWord a, DoubleWord b) { return a + DoubleWord{-b.high, -b.low}; }

inline DoubleWord operator*(DoubleWord a, DoubleWord b) {
  const DoubleWord x = split(a.high);
  const DoubleWord y = split(b.high);
  const long double product = a.high * b.high;
  const long double lost =
      x.high * y.high - product + x.high * y.low + x.low * y.high + x.low * y.low;
  return exact_sum(product, lost + a.high * b.low + a.low * b.high);
}

inline DoubleWord operator/(DoubleWord a, DoubleWord b) {
  const DoubleWord first{a.high / b.high};
  return first + DoubleWord{(a - first * b).high / b.high};
}

inline DoubleWord root(DoubleWord a) {
  const DoubleWord first{std::sqrt(a.high)};
  return first + DoubleWord{(a - first * first).high / (2 * first.high)};
}

}  // namespace logcov::testing
