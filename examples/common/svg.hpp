#pragma once

#include <string>
#include <vector>

namespace logcov::app {

inline constexpr int picture_width = 440;
inline constexpr int picture_height = 400;

/// The marks of one picture. All text is escaped.
class Picture {
 public:
  enum class Anchor { start, middle, end };

  void text(double x, double y, const std::string& content, Anchor anchor = Anchor::middle,
            int size = 11, int angle = 0, const std::string& colour = "#222");
  void rectangle(double x, double y, double width, double height, const std::string& fill,
                 const std::string& stroke = "none");

  /// Markup that the caller has made safe.
  void raw(const std::string& markup) { marks_ += markup; }

  [[nodiscard]] const std::string& marks() const { return marks_; }

 private:
  std::string marks_;
};

/// `marks` on white, in a frame of this many pixels.
std::string svg_element(std::size_t width, std::size_t height, const std::string& marks);

/// An SVG document with the pictures in rows of `columns`.
std::string svg_document(const std::vector<Picture>& pictures, std::size_t columns = 2);

/// A colour scale that the common kinds of colour blindness can read.
enum class Palette {
  /// From 0 to the largest value.
  sequential,
  /// Blue below 0 and orange above, saturating at the largest value off the diagonal.
  signed_values,
  /// Logarithmic: blue below 1 and orange above.
  ratio,
  categories,  ///< 0, 1 and 2, named by `legend`.
  /// Logarithmic in the size, from 10⁻⁴ to 1. An exact 0 is left blank.
  magnitudes,
};

struct HeatMap {
  std::string title;
  std::vector<std::vector<double>> rows;  ///< From the top. A NaN is left blank.
  Palette palette = Palette::sequential;
  std::vector<std::string> x_ticks{};
  std::vector<std::string> y_ticks{};
  std::string x_label{};
  std::string y_label{};
  std::vector<std::string> legend{};
};

Picture draw(const HeatMap& map);

struct Series {
  std::string name;
  std::vector<double> x;
  std::vector<double> y;
  bool joined = true;
};

struct LineChart {
  std::string title;
  std::string x_label;
  std::string y_label;
  bool log_x = false;
  bool log_y = false;
  std::vector<Series> series{};  ///< Points that an axis cannot show are left out.
};

Picture draw(const LineChart& chart);

inline constexpr const char* positive_colour = "#c96a0b";
inline constexpr const char* negative_colour = "#266aaa";

struct GraphPicture {
  struct Link {
    std::size_t from;
    std::size_t to;
    double weight;
    bool directed;
    bool dashed;
  };

  std::vector<std::string> names;
  std::vector<Link> links;
  bool has_signs = true;  ///< Otherwise the weights are not effects, and all links are grey.
};

/// A picture that takes the room it needs.
struct Drawing {
  std::string svg;
  std::size_t width;
};

Drawing draw(const GraphPicture& graph);

}  // namespace logcov::app
