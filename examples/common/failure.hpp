#pragma once

#include <cerrno>
#include <logcov/support/error.hpp>
#include <sstream>
#include <system_error>

namespace logcov::app {

template <class T>
concept Streamable = requires(std::ostream& stream, const T& value) {
  stream << value;
};

template <Streamable... Parts>
std::string concatenate(const Parts&... parts) {
  std::ostringstream stream;
  (stream << ... << parts);
  return stream.str();
}

/// Why the last system call failed.
inline std::string last_error() { return std::generic_category().message(errno); }

/// Stops a program with a message that names the cause and the cure.
template <Streamable... Parts>
[[noreturn]] void refuse(const Parts&... parts) {
  throw InvalidArgument(concatenate(parts...));
}

}  // namespace logcov::app
