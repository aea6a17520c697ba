#include <algorithm>
#include <array>
#include <cmath>

#include "common/failure.hpp"
#include "common/graph_layout.hpp"
#include "common/svg.hpp"
#include "common/text.hpp"

namespace logcov::app {
namespace {

std::string coordinates(Point point) {
  return fixed(point.real(), 1) + ',' + fixed(point.imag(), 1);
}

/// Roughly, in units of the font's size. A character of three bytes or more is taken to be wide.
double label_width(const std::string& label) {
  double width = 0;
  for (const char letter : label) {
    const auto byte = static_cast<unsigned char>(letter);
    if (byte < 0x80) width += byte >= 'A' && byte <= 'Z' ? 0.72 : 0.58;
    if (byte >= 0xC0) width += byte < 0xE0 ? 0.65 : 1;
  }
  return width;
}

/// Where the line from a box's centre `towards` a point leaves the box.
Point exit_from(Point centre, Point box, Point towards) {
  const Point line = towards - centre;
  return centre + line * std::min((box.real() / 2 + 1) / std::abs(line.real()),
                                  (box.imag() / 2 + 1) / std::abs(line.imag()));
}

/// A quadratic Bézier curve from the edge of one box to that of another.
struct Curve {
  Point start;
  Point control;
  Point end;

  [[nodiscard]] Point at(double t) const {
    return (1 - t) * (1 - t) * start + 2 * t * (1 - t) * control + t * t * end;
  }
};

/// How many of the curve's steps fall on or beside other boxes than its own two, or off the page.
int hidden_steps(const Curve& curve, const GraphPicture::Link& link, const GraphLayout& layout,
                 const std::vector<Point>& boxes) {
  const int steps = 2 + static_cast<int>(std::abs(curve.end - curve.start) / 6);
  int hidden = 0;
  for (int step = 0; step <= steps; ++step) {
    const Point point = curve.at(static_cast<double>(step) / steps);
    const Point rest = layout.size - point;
    if (std::min({point.real(), point.imag(), rest.real(), rest.imag()}) < 2) ++hidden;
    for (std::size_t k = 0; k < boxes.size(); ++k) {
      const Point apart = point - layout.centres[k];
      if (std::abs(apart.real()) < boxes[k].real() / 2 + 3 &&
          std::abs(apart.imag()) < boxes[k].imag() / 2 + 3 && k != link.from && k != link.to)
        ++hidden;
    }
  }
  return hidden;
}

/// A link that passed behind a box would look like two, so it bends as little as gets it round.
Curve route_of(const GraphPicture::Link& link, const GraphLayout& layout,
               const std::vector<Point>& boxes) {
  constexpr std::array<double, 11> bends{0, 20, -20, 40, -40, 60, -60, 80, -80, 110, -110};
  const Point from = layout.centres[link.from];
  const Point to = layout.centres[link.to];
  Curve best;
  int least_hidden = -1;
  for (const double bend : bends) {
    const Point control = (from + to) / 2.0 + Point(0, bend) * (to - from) / std::abs(to - from);
    Curve curve{exit_from(from, boxes[link.from], bend == 0 ? to : control), control,
                exit_from(to, boxes[link.to], bend == 0 ? from : control)};
    if (bend == 0) curve.control = (curve.start + curve.end) / 2.0;
    const int hidden = hidden_steps(curve, link, layout, boxes);
    if (least_hidden < 0 || hidden < least_hidden) {
      best = curve;
      least_hidden = hidden;
    }
    if (hidden == 0) break;
  }
  return best;
}

void draw_link(Picture& picture, const GraphPicture& graph, const GraphPicture::Link& link,
               const Curve& curve, double width) {
  const auto [start, control, end] = curve;
  const char* colour = link.weight < 0 ? negative_colour : positive_colour;
  if (!graph.has_signs) colour = "#555";
  const Point along = std::polar(1.0, std::arg(end - control));
  const Point head = along * (link.directed ? 5 + 1.6 * width : 0);
  const Point wing = head * Point(0, 0.42);
  picture.raw(
      concatenate("<g><title>",
                  markup_escaped(concatenate(graph.names[link.from], link.directed ? " → " : " – ",
                                             graph.names[link.to], ": ", rounded(link.weight, 3))),
                  "</title><path d='M", coordinates(start), "Q", coordinates(control), " ",
                  coordinates(end - head), "' fill='none' stroke='", colour, "' stroke-width='",
                  fixed(width, 1), link.dashed ? "' stroke-dasharray='5 4" : "", "'/>"));
  if (link.directed)
    picture.raw(concatenate("<path d='M", coordinates(end), "L", coordinates(end - head + wing),
                            "L", coordinates(end - head - wing), "z' fill='", colour, "'/>"));
  picture.raw("</g>\n");
}

}  // namespace

Drawing draw(const GraphPicture& graph) {
  const bool is_small = graph.names.size() <= most_on_a_ring;
  const int font_size = is_small ? 15 : 11;
  std::vector<std::string> labels;
  std::vector<Point> boxes;
  for (const std::string& name : graph.names) {
    labels.push_back(abridged(name, is_small ? 20 : 16));
    boxes.emplace_back(font_size * (0.9 + label_width(labels.back())), font_size * 1.6);
  }
  std::vector<std::pair<std::size_t, std::size_t>> ends;
  double strongest = 0;
  for (const GraphPicture::Link& link : graph.links) {
    ends.emplace_back(link.from, link.to);
    strongest = std::max(strongest, std::abs(link.weight));
  }
  const GraphLayout layout = lay_out(boxes, ends);
  const auto& [size, centres] = layout;

  Picture picture;
  for (const GraphPicture::Link& link : graph.links) {
    const double share = strongest > 0 ? std::abs(link.weight) / strongest : 0;
    draw_link(picture, graph, link, route_of(link, layout, boxes),
              is_small ? 1 + 4 * share : 0.6 + 1.8 * share);
  }
  for (std::size_t k = 0; k < labels.size(); ++k) {
    const Point corner = centres[k] - boxes[k] / 2.0;
    picture.raw("<g><title>" + markup_escaped(graph.names[k]) + "</title>");
    picture.rectangle(corner.real(), corner.imag(), boxes[k].real(), boxes[k].imag(), "#f4f4f4b0",
                      "#bbb");
    picture.text(centres[k].real(), centres[k].imag(), labels[k], Picture::Anchor::middle,
                 font_size);
    picture.raw("</g>\n");
  }
  const auto width = static_cast<std::size_t>(std::ceil(size.real()));
  return {svg_element(width, static_cast<std::size_t>(std::ceil(size.imag())), picture.marks()),
          width};
}

}  // namespace logcov::app
