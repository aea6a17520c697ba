#pragma once

#include <logcov/support/macros/hide.hpp>

#include <any>
#include <logcov/support/lazy.hpp>
#include <map>
#include <string>

namespace logcov::detail {

/// Named values of any copyable types, each computed on first use, once, whichever threads ask.
class Memo {
 public:
  template <std::invocable Compute>
  const std::invoke_result_t<Compute>& get(const std::string& name, const Compute& compute) const {
    return std::any_cast<const std::invoke_result_t<Compute>&>(
        place_of(name).get([&compute] { return std::any(compute()); }));
  }

 private:
  const Lazy<std::any>& place_of(const std::string& name) const {
    const std::scoped_lock lock(mutex_);
    return values_[name];
  }

  mutable std::mutex mutex_;
  mutable std::map<std::string, Lazy<std::any>> values_;
};

}  // namespace logcov::detail

#include <logcov/support/macros/restore.hpp>
