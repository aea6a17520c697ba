#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <vector>

namespace logcov::app {

/// A standard container's element, by Eigen's signed index.
template <class Container>
requires requires(Container& container) { container.at(0); }
decltype(auto) at(Container& container, std::ptrdiff_t position) {
  return container.at(static_cast<std::size_t>(position));
}

/// Where a variable stands in an order.
template <std::signed_integral Position>
Position place_in(const std::vector<Position>& order, Position variable) {
  return static_cast<Position>(std::find(order.begin(), order.end(), variable) - order.begin());
}

}  // namespace logcov::app
