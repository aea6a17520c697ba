#pragma once

#include <logcov/support/macros/hide.hpp>

#include <concepts>
#include <mutex>
#include <optional>

namespace logcov::detail {

/// A value computed on first use, once, whichever threads ask. A computation that throws is tried
/// again at the next use.
template <std::movable Value>
class Lazy {
 public:
  template <std::invocable Compute>
  const Value& get(const Compute& compute) const {
    const std::scoped_lock lock(mutex_);
    if (!value_) value_.emplace(compute());
    return *value_;
  }

 private:
  mutable std::mutex mutex_;
  mutable std::optional<Value> value_;
};

}  // namespace logcov::detail

#include <logcov/support/macros/restore.hpp>
