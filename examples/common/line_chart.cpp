#include <algorithm>
#include <array>
#include <cmath>

#include "common/failure.hpp"
#include "common/svg.hpp"
#include "common/text.hpp"

namespace logcov::app {
namespace {

constexpr double chart_left = 66;
constexpr double chart_top = 36;
constexpr double chart_width = 356;
constexpr double chart_height = 256;

/// A linear or logarithmic axis that grows to hold its values.
class Axis {
 public:
  explicit Axis(bool logarithmic) : logarithmic_(logarithmic) {}

  [[nodiscard]] bool can_show(double value) const { return std::isfinite(warp(value)); }

  void include(double value) {
    low_ = std::min(low_, warp(value));
    high_ = std::max(high_, warp(value));
  }

  void add_margins() {
    if (low_ > high_) low_ = high_ = 0;
    const double margin =
        high_ - low_ > 1e-9 * std::abs(high_) ? (high_ - low_) / 25 : 0.5 + std::abs(high_) / 25;
    low_ -= margin;
    high_ += margin;
  }

  /// From 0 to 1.
  [[nodiscard]] double share(double value) const { return (warp(value) - low_) / (high_ - low_); }

  /// Round values: powers of ten, or multiples of 1, 2 or 5 times one.
  [[nodiscard]] std::vector<double> ticks() const {
    std::vector<double> values;
    const bool decades = logarithmic_ && high_ - low_ > 2.2;
    if (logarithmic_ && !decades && high_ - low_ > 0.7) {
      for (int k = 0; k < 12; ++k) {
        const int decade = k / 3;
        values.push_back(std::array{1, 2, 5}.at(static_cast<std::size_t>(k % 3)) *
                         std::pow(10, std::floor(low_) + decade));
      }
    } else {
      const double from = logarithmic_ && !decades ? std::pow(10, low_) : low_;
      const double span = (logarithmic_ && !decades ? std::pow(10, high_) : high_) - from;
      double step = std::pow(10, std::floor(std::log10(span / 2)));
      if (span / step > 7) step *= span / step > 14 ? 5 : 2;
      if (decades) step = std::max(step, 1.0);
      for (int k = 0; k < 9; ++k) {
        const double value = (std::ceil(from / step) + k) * step;
        values.push_back(decades ? std::pow(10, value) : value);
      }
    }
    std::erase_if(values,
                  [this](double value) { return !(share(value) >= 0 && share(value) <= 1); });
    return values;
  }

 private:
  [[nodiscard]] double warp(double value) const { return logarithmic_ ? std::log10(value) : value; }

  bool logarithmic_;
  double low_ = HUGE_VAL;
  double high_ = -HUGE_VAL;
};

}  // namespace

Picture draw(const LineChart& chart) {
  using Anchor = Picture::Anchor;
  // Okabe and Ito's colours.
  constexpr std::array<const char*, 7> colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                               "#e69f00", "#56b4e9", "#000000"};
  Axis x(chart.log_x);
  Axis y(chart.log_y);
  const auto for_each_point = [&](const Series& series, const auto& visit) {
    for (std::size_t k = 0; k < series.x.size(); ++k) {
      if (x.can_show(series.x[k]) && y.can_show(series.y[k])) visit(series.x[k], series.y[k]);
    }
  };
  for (const Series& series : chart.series) {
    for_each_point(series, [&](double across, double up) {
      x.include(across);
      y.include(up);
    });
  }
  x.add_margins();
  y.add_margins();
  const auto left = [&x](double value) { return chart_left + chart_width * x.share(value); };
  const auto top = [&y](double value) { return chart_top + chart_height * (1 - y.share(value)); };

  Picture picture;
  picture.text(picture_width / 2.0, 16, chart.title, Anchor::middle, 13);
  for (const double tick : x.ticks()) {
    picture.rectangle(left(tick), chart_top, 0.6, chart_height, "#ddd");
    picture.text(left(tick), chart_top + chart_height + 11, rounded(tick, 5), Anchor::middle, 10);
  }
  for (const double tick : y.ticks()) {
    picture.rectangle(chart_left, top(tick), chart_width, 0.6, "#ddd");
    picture.text(chart_left - 5, top(tick), rounded(tick, 5), Anchor::end, 10);
  }
  picture.rectangle(chart_left, chart_top, chart_width, chart_height, "none", "#888");
  picture.text(chart_left + chart_width / 2, chart_top + chart_height + 30, chart.x_label,
               Anchor::middle, 12);
  picture.text(14, chart_top + chart_height / 2, chart.y_label, Anchor::middle, 12, -90);
  for (std::size_t k = 0; k < chart.series.size(); ++k) {
    const Series& series = chart.series[k];
    const char* const colour = colours.at(k % colours.size());
    std::string points;
    for_each_point(series, [&](double across, double up) {
      points += concatenate(fixed(left(across), 1), ",", fixed(top(up), 1), " ");
      picture.raw(concatenate("<circle cx='", fixed(left(across), 1), "' cy='", fixed(top(up), 1),
                              "' r='", series.x.size() == 1 ? 5 : 2.3, "' fill='", colour,
                              "'/>\n"));
    });
    if (series.joined)
      picture.raw(
          concatenate("<polyline fill='none' stroke='", colour, "' points='", points, "'/>\n"));
    const std::size_t line = k / 2;
    const double key_x = chart_left + static_cast<double>(k % 2) * chart_width / 2;
    const double key_y = chart_top + chart_height + 50 + 14 * static_cast<double>(line);
    picture.rectangle(key_x, key_y - 4, 8, 8, colour);
    picture.text(key_x + 12, key_y, series.name, Anchor::start, 10);
  }
  return picture;
}

}  // namespace logcov::app
