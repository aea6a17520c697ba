#include <algorithm>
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

void draw_link(Picture& picture, const GraphPicture& graph, const GraphPicture::Link& link,
               Point start, Point end, double width) {
  const char* const colour = link.weight < 0 ? negative_colour : positive_colour;
  const Point along = (end - start) / std::abs(end - start);
  const Point head = along * (link.directed ? 5 + 1.6 * width : 0);
  const Point wing = head * Point(0, 0.42);
  picture.raw(concatenate(
      "<g><title>",
      markup_escaped(concatenate(graph.names[link.from], link.directed ? " → " : " – ",
                                 graph.names[link.to], ": ", rounded(link.weight, 3))),
      "</title><path d='M", coordinates(start), "L", coordinates(end - head), "' stroke='", colour,
      "' stroke-width='", fixed(width, 1), link.dashed ? "' stroke-dasharray='5 4" : "", "'/>"));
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
    labels.push_back(shortened(name, 16));
    boxes.emplace_back(font_size * (0.9 + label_width(labels.back())), font_size * 1.6);
  }
  std::vector<std::pair<std::size_t, std::size_t>> ends;
  double strongest = 0;
  for (const GraphPicture::Link& link : graph.links) {
    ends.emplace_back(link.from, link.to);
    strongest = std::max(strongest, std::abs(link.weight));
  }
  const auto [size, centres] = lay_out(boxes, ends);

  Picture picture;
  for (const GraphPicture::Link& link : graph.links) {
    const double share = strongest > 0 ? std::abs(link.weight) / strongest : 0;
    draw_link(picture, graph, link,
              exit_from(centres[link.from], boxes[link.from], centres[link.to]),
              exit_from(centres[link.to], boxes[link.to], centres[link.from]),
              is_small ? 1 + 4 * share : 0.6 + 1.8 * share);
  }
  for (std::size_t k = 0; k < labels.size(); ++k) {
    const Point corner = centres[k] - boxes[k] / 2.0;
    picture.raw("<g class='node'><title>" + markup_escaped(graph.names[k]) + "</title>");
    picture.rectangle(corner.real(), corner.imag(), boxes[k].real(), boxes[k].imag(), "#f4f4f4",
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
