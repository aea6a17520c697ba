#include "common/graph_layout.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace logcov::app {
namespace {

using Links = std::vector<std::pair<std::size_t, std::size_t>>;

/// Between two boxes: room for an arrow.
constexpr double clearance = 16;

GraphLayout on_a_ring(const std::vector<Point>& boxes) {
  const auto count = static_cast<double>(boxes.size());
  double widest = 0;
  for (const Point& box : boxes) widest = std::max(widest, box.real());
  // The boxes at the top and the bottom stand side by side.
  const double across =
      std::max(140.0, (widest + clearance) / std::sin(std::min(2 * std::numbers::pi / count, 1.2)));
  const double down = 90 + 6 * count;
  GraphLayout layout{{2 * across + widest + clearance, 2 * down + 40}, {}};
  for (std::size_t k = 0; k < boxes.size(); ++k) {
    const double angle = 2 * std::numbers::pi * static_cast<double>(k) / count;
    layout.centres.push_back(layout.size / 2.0 +
                             Point(across * std::sin(angle), -down * std::cos(angle)));
  }
  return layout;
}

/// Fruchterman and Reingold's (1991) forces, with a pull to the centre that holds the parts of a
/// disconnected graph together. The points start on a sunflower's spiral.
std::vector<Point> by_forces(std::size_t count, const Links& links) {
  constexpr int rounds = 600;
  constexpr double golden_angle = 2.399963;
  std::vector<Point> points;
  for (std::size_t k = 0; k < count; ++k) {
    const auto place = static_cast<double>(k);
    points.push_back(std::polar(std::sqrt(place + 0.5), golden_angle * place));
  }
  for (int round = 0; round < rounds; ++round) {
    std::vector<Point> forces(count);
    for (std::size_t a = 0; a < count; ++a) {
      forces[a] -= 0.7 * points[a];
      for (std::size_t b = 0; b < a; ++b) {
        const Point apart = points[a] - points[b];
        const Point push = apart / (std::norm(apart) + 1e-3);
        forces[a] += push;
        forces[b] -= push;
      }
    }
    for (const auto& [a, b] : links) {
      const Point apart = points[a] - points[b];
      forces[a] -= 0.5 * apart * std::abs(apart);
      forces[b] += 0.5 * apart * std::abs(apart);
    }
    const double heat = 1 - static_cast<double>(round) / rounds;
    const double longest_step = 0.3 * std::sqrt(static_cast<double>(count)) * heat * heat * heat;
    for (std::size_t a = 0; a < count; ++a)
      points[a] += forces[a] * std::min(1.0, longest_step / (std::abs(forces[a]) + 1e-9));
  }
  return points;
}

/// Moves overlapping boxes a step apart, the shorter way. Returns whether there were any.
bool push_apart(std::vector<Point>& centres, const std::vector<Point>& boxes) {
  bool moved = false;
  for (std::size_t a = 0; a < centres.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      const Point apart = centres[a] - centres[b];
      const Point needed = (boxes[a] + boxes[b]) / 2.0 + Point(clearance, clearance);
      const double across = needed.real() - std::abs(apart.real());
      const double down = needed.imag() - std::abs(apart.imag());
      if (across <= 0 || down <= 0) continue;
      const Point step = across < down ? Point(std::copysign(across / 2 + 0.5, apart.real()), 0)
                                       : Point(0, std::copysign(down / 2 + 0.5, apart.imag()));
      centres[a] += step;
      centres[b] -= step;
      moved = true;
    }
  }
  return moved;
}

/// Shifts the boxes to the top left corner, and measures them.
GraphLayout framed(std::vector<Point> centres, const std::vector<Point>& boxes) {
  Point low(HUGE_VAL, HUGE_VAL);
  Point high = -low;
  for (std::size_t k = 0; k < centres.size(); ++k) {
    const Point half = (boxes[k] + Point(clearance, clearance)) / 2.0;
    low = {std::min(low.real(), (centres[k] - half).real()),
           std::min(low.imag(), (centres[k] - half).imag())};
    high = {std::max(high.real(), (centres[k] + half).real()),
            std::max(high.imag(), (centres[k] + half).imag())};
  }
  for (Point& centre : centres) centre -= low;
  return {high - low, std::move(centres)};
}

}  // namespace

GraphLayout lay_out(const std::vector<Point>& boxes, const Links& links) {
  if (boxes.size() <= most_on_a_ring) return on_a_ring(boxes);
  std::vector<Point> centres = by_forces(boxes.size(), links);
  double area = 0;
  double radius = 0;
  for (std::size_t k = 0; k < boxes.size(); ++k) {
    area += (boxes[k].real() + clearance) * (boxes[k].imag() + clearance);
    radius = std::max(radius, std::abs(centres[k]));
  }
  // An ellipse of which the boxes take a third, and wider than it is high if the page has room.
  const double round = std::sqrt(3 * area / std::numbers::pi);
  const double across = std::clamp(1.3 * round, 260.0, 600.0);
  const double down = std::max(round * round / across, 170.0);
  for (Point& centre : centres)
    centre = {centre.real() * across / radius, centre.imag() * down / radius};
  // A crowd that will not come apart is spread a little.
  for (int pushes = 1; push_apart(centres, boxes); ++pushes) {
    for (Point& centre : centres) centre *= pushes % 100 == 0 ? 1.03 : 1;
  }
  return framed(std::move(centres), boxes);
}

}  // namespace logcov::app
