#pragma once

#include <complex>
#include <cstddef>
#include <utility>
#include <vector>

namespace logcov::app {

/// x + iy, in pixels from the top left corner.
using Point = std::complex<double>;

struct GraphLayout {
  Point size;
  std::vector<Point> centres;
};

/// Places boxes of these sizes so that none overlap: a few on a ring, clockwise from the top, and
/// more of them with linked ones close together. The same graph always gets the same layout.
GraphLayout lay_out(const std::vector<Point>& boxes,
                    const std::vector<std::pair<std::size_t, std::size_t>>& links);

inline constexpr std::size_t most_on_a_ring = 12;

}  // namespace logcov::app
