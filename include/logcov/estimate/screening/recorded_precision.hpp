#pragma once

#include <algorithm>
#include <cmath>
#include <logcov/estimate/data/dataset.hpp>

// How finely the data were recorded, which says how exactly a relation can be expected to hold.

namespace logcov::detail {

/// The place of a number's last decimal digit, such as −2 for 3.14 and 2 for 1500. It is not 0.
inline int last_decimal_place(long double value, long double tolerance) {
  int place = static_cast<int>(std::floor(std::log10(std::abs(value))));
  for (;; --place) {
    const long double steps = value / std::pow(10.0L, place);
    if (std::abs(steps - std::round(steps)) <= tolerance * std::abs(steps)) return place;
  }
}

/// The mean square of the steps that these numbers were rounded to when they were written down,
/// over `unit`². They may share a number of decimals, or a number of significant digits.
template <SupportedScalar Scalar>
double squared_step(const VectorX<Scalar>& numbers, Scalar unit) {
  std::vector<int> first_places;
  int finest_place = std::numeric_limits<int>::max();
  int most_digits = 0;
  for (const Scalar number : numbers) {
    if (!std::isnormal(number)) continue;
    const int first =
        first_places.emplace_back(static_cast<int>(std::floor(std::log10(std::abs(number)))));
    const int last = last_decimal_place(number, 4 * epsilon<Scalar>);
    finest_place = std::min(finest_place, last);
    most_digits = std::max(most_digits, first - last + 1);
  }
  long double sum = 0;
  for (const int first : first_places)
    sum += std::pow(std::pow(10.0L, std::max(finest_place, first - most_digits + 1)) / unit, 2);
  return static_cast<double>(
      sum / static_cast<long double>(std::max<std::size_t>(first_places.size(), 1)));
}

/// The share of a column's variance that may be mere rounding, judged by its first cells.
template <SupportedScalar Scalar>
double rounding_share(const Dataset<Scalar>& data, Index column) {
  const VectorX<Scalar> first =
      data.values().col(column).head(std::min<Index>(data.values().rows(), 64));
  const Scalar deviation = data.deviations()(column);
  if (data.has_rows()) return squared_step(first, deviation) / 12;
  return std::sqrt(squared_step(first, deviation * deviation) / 12);
}

}  // namespace logcov::detail
