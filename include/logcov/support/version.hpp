#pragma once

#include <string_view>

namespace logcov {

/// CMakeLists.txt reads the version from this line.
inline constexpr std::string_view library_version = "1.1.0";

}  // namespace logcov
