#include "studies/results.hpp"

#include <algorithm>
#include <cmath>
#include <iostream>
#include <numeric>

#include "common/files.hpp"
#include "common/text.hpp"

namespace logcov::study {

Summary summarize(std::vector<double> values) {
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  const double deviation =
      std::isinf(mean) ? HUGE_VAL : std::sqrt(squares / std::max(count - 1, 1.0));
  std::sort(values.begin(), values.end());
  return {mean, deviation / std::sqrt(count), deviation,
          (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2};
}

std::vector<std::vector<std::string>> Results::table(int digits) const {
  std::vector<std::vector<std::string>> rows{
      {"design", "estimator", "loss", "mean", "standard_error", "median"}};
  for (const auto& [key, values] : values_) {
    const Summary cell = summarize(values);
    rows.push_back({std::get<0>(key), std::get<1>(key), std::get<2>(key),
                    app::rounded(cell.mean, digits), app::rounded(cell.standard_error, digits),
                    app::rounded(cell.median, digits)});
  }
  return rows;
}

void Results::save(const std::string& file, const std::string& content) const {
  app::write_file(folder_ + "/" + file, content);
  std::cerr << "Wrote " << folder_ << '/' << file << '\n';
}

void Results::save_figure(const std::string& name, const std::vector<app::Picture>& pictures,
                          std::size_t columns) const {
  save(name + ".svg", app::svg_document(pictures, columns));
}

void Results::conclude(const std::string& claim, bool holds) {
  std::cout << (holds ? "holds:  " : "FAILS:  ") << claim << '\n';
  conclusions_hold_ = conclusions_hold_ && holds;
}

void Results::target(const std::string& claim, bool met) {
  std::cout << (met ? "met:    " : "missed: ") << claim << '\n';
}

}  // namespace logcov::study
