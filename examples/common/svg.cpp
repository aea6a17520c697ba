#include "common/svg.hpp"

#include <algorithm>
#include <array>

#include "common/failure.hpp"
#include "common/text.hpp"

namespace logcov::app {

void Picture::text(double x, double y, const std::string& content, Anchor anchor, int size,
                   int angle, const std::string& colour) {
  constexpr std::array<const char*, 3> anchors{"start", "middle", "end"};
  marks_ += concatenate("<text transform='translate(", fixed(x, 1), ",", fixed(y, 1), ") rotate(",
                        angle, ")' dy='.35em' text-anchor='",
                        anchors.at(static_cast<std::size_t>(anchor)), "' font-size='", size,
                        "' fill='", colour, "'>", markup_escaped(content), "</text>\n");
}

void Picture::rectangle(double x, double y, double width, double height, const std::string& fill,
                        const std::string& stroke) {
  marks_ +=
      concatenate("<rect x='", fixed(x, 1), "' y='", fixed(y, 1), "' width='", fixed(width, 1),
                  "' height='", fixed(height, 1), "' fill='", fill, "' stroke='", stroke, "'/>\n");
}

std::string svg_element(std::size_t width, std::size_t height, const std::string& marks) {
  return concatenate(
      "<svg xmlns='http://www.w3.org/2000/svg' width='", width, "' height='", height,
      "' viewBox='0 0 ", width, " ", height,
      "' font-family='sans-serif' role='img'>\n<rect width='100%' height='100%' fill='white'/>\n",
      marks, "</svg>\n");
}

std::string svg_document(const std::vector<Picture>& pictures, std::size_t columns) {
  std::string marks;
  for (std::size_t k = 0; k < pictures.size(); ++k) {
    marks += concatenate("<g transform='translate(", k % columns * picture_width, ",",
                         k / columns * picture_height, ")'>\n", pictures[k].marks(), "</g>\n");
  }
  return svg_element(picture_width * std::min(columns, pictures.size()),
                     picture_height * ((pictures.size() + columns - 1) / columns), marks);
}

}  // namespace logcov::app
