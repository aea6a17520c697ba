#pragma once

#include <logcov/support/error.hpp>

namespace logcov::app {

/// Stops a program with a message that names the cause and the cure.
template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts) {
  throw InvalidArgument(detail::concatenate(parts...));
}

using detail::concatenate;

}  // namespace logcov::app
