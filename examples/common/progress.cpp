#include "common/progress.hpp"

#include <algorithm>
#include <iostream>

#include "common/system.hpp"

namespace logcov::app {

ProgressBar::ProgressBar(std::string label)
    : label_(std::move(label)), visible_(is_terminal(error_descriptor)) {}

ProgressBar::~ProgressBar() {
  if (percent_ >= 0) std::cerr << "\r\033[K" << std::flush;
}

void ProgressBar::show(double fraction) {
  const int percent = std::clamp(static_cast<int>(100 * fraction), 0, 100);
  if (!visible_ || percent == percent_) return;
  percent_ = percent;
  const auto filled = static_cast<std::size_t>(percent / 4);
  const auto elapsed =
      std::chrono::duration_cast<std::chrono::seconds>(std::chrono::steady_clock::now() - start_);
  std::cerr << '\r' << label_ << " [" << std::string(filled, '#') << std::string(25 - filled, '.')
            << "] " << percent << "%, " << elapsed.count() << " s" << std::flush;
}

}  // namespace logcov::app
