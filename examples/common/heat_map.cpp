#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "common/failure.hpp"
#include "common/svg.hpp"
#include "common/text.hpp"

namespace logcov::app {
namespace {

using Colour = std::array<int, 3>;

constexpr double map_left = 88;
constexpr double map_top = 36;
constexpr double map_side = 276;

std::string css(const Colour& colour) {
  return concatenate("rgb(", colour[0], ",", colour[1], ",", colour[2], ")");
}

/// Maps values to positions from 0 to 1 on a palette, and those to colours.
class ColourScale {
 public:
  explicit ColourScale(const HeatMap& map) : palette_(map.palette) {
    for (std::size_t i = 0; i < map.rows.size(); ++i) {
      for (std::size_t j = 0; j < map.rows[i].size(); ++j) {
        const double size =
            std::abs(palette_ == Palette::ratio ? std::log(map.rows[i][j]) : map.rows[i][j]);
        if (std::isfinite(size) && (i != j || palette_ != Palette::signed_values))
          reach_ = std::max(reach_, size);
      }
    }
    if (palette_ == Palette::ratio) reach_ = std::log(std::min(8.0, std::ceil(std::exp(reach_))));
    if (palette_ == Palette::categories) reach_ = 2;
    if (reach_ == 0) reach_ = 1;
  }

  [[nodiscard]] double position(double value) const {
    if (palette_ == Palette::magnitudes)
      return value == 0 ? NAN : std::clamp(1 + std::log10(std::abs(value)) / decades, 0.0, 1.0);
    const double share = (palette_ == Palette::ratio ? std::log(value) : value) / reach_;
    return std::clamp(diverges() ? (1 + share) / 2 : share, 0.0, 1.0);
  }

  [[nodiscard]] double value_at(double position) const {
    if (palette_ == Palette::magnitudes) return std::pow(10, decades * (position - 1));
    const double value = reach_ * (diverges() ? 2 * position - 1 : position);
    return palette_ == Palette::ratio ? std::exp(value) : value;
  }

  [[nodiscard]] Colour colour_at(double position) const {
    constexpr std::array<Colour, 5> two_sided{
        {{8, 62, 125}, {96, 163, 207}, {250, 250, 250}, {240, 165, 80}, {140, 60, 5}}};
    constexpr std::array<Colour, 5> one_sided{
        {{236, 244, 251}, {178, 208, 232}, {96, 163, 207}, {38, 106, 170}, {8, 42, 95}}};
    if (std::isnan(position)) return {255, 255, 255};
    const std::array<Colour, 5>& stops = diverges() ? two_sided : one_sided;
    const auto below = std::min<std::size_t>(static_cast<std::size_t>(4 * position), 3);
    const double share = 4 * position - static_cast<double>(below);
    Colour mixed{};
    for (std::size_t k = 0; k < 3; ++k) {
      mixed[k] = static_cast<int>(
          std::lround((1 - share) * stops[below][k] + share * stops[below + 1][k]));
    }
    return mixed;
  }

  [[nodiscard]] Colour colour(double value) const { return colour_at(position(value)); }

 private:
  static constexpr double decades = 4;

  [[nodiscard]] bool diverges() const {
    return palette_ == Palette::ratio || palette_ == Palette::signed_values;
  }

  Palette palette_;
  double reach_ = 0;
};

std::string base64(const std::string& bytes) {
  constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t k = 0; k < bytes.size(); k += 3) {
    std::uint32_t group = 0;
    for (std::size_t n = k; n < k + 3; ++n)
      group = group << 8U | (n < bytes.size() ? static_cast<unsigned char>(bytes[n]) : 0U);
    for (std::size_t n = 0; n < 4; ++n)
      text += k + n <= bytes.size() ? digits[group >> (18 - 6 * n) & 63U] : '=';
  }
  return text;
}

/// Many cells are far lighter as the pixels of a BMP image than as rectangles.
void draw_pixels(Picture& picture, const HeatMap& map, const ColourScale& scale) {
  const std::size_t width = map.rows[0].size();
  const std::size_t row_bytes = (3 * width + 3) / 4 * 4;
  const std::size_t size = row_bytes * map.rows.size();
  std::string image = "BM";
  const std::array<std::size_t, 13> header{54 + size,       0, 54,  40, width, map.rows.size(),
                                           1U | 24U << 16U, 0, size};
  for (const std::size_t word : header) {
    for (unsigned shift = 0; shift < 32; shift += 8)
      image += static_cast<char>(word >> shift & 255U);
  }
  for (std::size_t row = map.rows.size(); row-- > 0;) {
    for (const double value : map.rows[row]) {
      const Colour colour = scale.colour(value);
      image += {static_cast<char>(colour[2]), static_cast<char>(colour[1]),
                static_cast<char>(colour[0])};
    }
    image.append(row_bytes - 3 * width, '\0');
  }
  picture.raw(concatenate(
      "<image x='", map_left, "' y='", map_top, "' width='", map_side, "' height='", map_side,
      "' preserveAspectRatio='none' style='image-rendering:pixelated' href='data:image/bmp;base64,",
      base64(image), "'/>\n"));
}

void draw_cells(Picture& picture, const HeatMap& map, const ColourScale& scale) {
  const double width = map_side / static_cast<double>(map.rows[0].size());
  const double height = map_side / static_cast<double>(map.rows.size());
  for (std::size_t i = 0; i < map.rows.size(); ++i) {
    for (std::size_t j = 0; j < map.rows[i].size(); ++j) {
      const double value = map.rows[i][j];
      const Colour colour = scale.colour(value);
      const double x = map_left + width * static_cast<double>(j);
      const double y = map_top + height * static_cast<double>(i);
      picture.rectangle(x, y, width, height, css(colour), "white");
      if (width < 30 || std::isnan(value) || map.palette == Palette::categories) continue;
      const std::string label =
          value == 0 ? "0" : (std::abs(value) < 10 ? fixed(value, 2) : rounded(value, 3));
      picture.text(x + width / 2, y + height / 2, label, Picture::Anchor::middle, 10, 0,
                   colour[1] < 135 ? "white" : "#222");
    }
  }
}

void draw_key(Picture& picture, const HeatMap& map, const ColourScale& scale) {
  const double x = map_left + map_side + 10;
  for (std::size_t k = 0; k < map.legend.size(); ++k) {
    const auto value = static_cast<double>(k);
    picture.rectangle(x, map_top + 20 * value, 12, 12, css(scale.colour(value)), "#888");
    picture.text(x + 16, map_top + 20 * value + 6, map.legend[k], Picture::Anchor::start);
  }
  if (map.palette == Palette::categories) return;
  constexpr int steps = 48;
  for (int k = 0; k <= steps; ++k) {
    const double position = 1 - static_cast<double>(k) / steps;
    const double y = map_top + map_side * k / steps;
    if (k < steps)
      picture.rectangle(x, y, 12, map_side / steps + 0.5,
                        css(scale.colour_at(position - 0.5 / steps)));
    if (k % (steps / 4) == 0)
      picture.text(x + 16, y, rounded(scale.value_at(position), 2), Picture::Anchor::start, 10);
  }
}

/// Calls place(offset, label) for as many ticks as fit.
template <class Place>
void for_each_tick(const std::vector<std::string>& ticks, const Place& place) {
  for (std::size_t k = 0; k < ticks.size(); k += (ticks.size() + 19) / 20) {
    place(map_side * (static_cast<double>(k) + 0.5) / static_cast<double>(ticks.size()),
          abridged(ticks[k], 13));
  }
}

}  // namespace

Picture draw(const HeatMap& map) {
  using Anchor = Picture::Anchor;
  const ColourScale scale(map);
  Picture picture;
  picture.text(picture_width / 2.0, 16, map.title, Anchor::middle, 13);
  (map.rows.size() > 24 ? draw_pixels : draw_cells)(picture, map, scale);
  picture.rectangle(map_left, map_top, map_side, map_side, "none", "#888");
  draw_key(picture, map, scale);
  for_each_tick(map.y_ticks, [&picture](double offset, const std::string& label) {
    picture.text(map_left - 5, map_top + offset, label, Anchor::end, 10);
  });
  for_each_tick(map.x_ticks, [&picture](double offset, const std::string& label) {
    picture.text(map_left + offset, map_top + map_side + 8, label, Anchor::end, 10, -50);
  });
  picture.text(map_left + map_side / 2, map_top + map_side + 52, map.x_label, Anchor::middle, 12);
  picture.text(30, map_top + map_side / 2, map.y_label, Anchor::middle, 12, -90);
  return picture;
}

}  // namespace logcov::app
