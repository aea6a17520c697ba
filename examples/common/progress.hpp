#pragma once

#include <chrono>
#include <functional>
#include <string>

namespace logcov::app {

/// A progress bar on standard error, if that is a terminal. It is erased when it goes out of scope.
class ProgressBar {
 public:
  explicit ProgressBar(std::string label);
  ~ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  void show(double fraction);

  /// For an estimator's options. It must not outlive the bar.
  std::function<void(double)> callback() {
    return [this](double fraction) { show(fraction); };
  }

 private:
  std::string label_;
  bool visible_;
  int percent_ = -1;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace logcov::app
