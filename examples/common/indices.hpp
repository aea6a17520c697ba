#pragma once

#include <algorithm>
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
inline std::ptrdiff_t place_in(const std::vector<std::ptrdiff_t>& order, std::ptrdiff_t variable) {
  return std::find(order.begin(), order.end(), variable) - order.begin();
}

}  // namespace logcov::app
