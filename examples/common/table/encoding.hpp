#pragma once

#include <string>
#include <vector>

namespace logcov::app {

/// The bytes as UTF-8 without a byte-order mark. `encoding` is "utf-8", "utf-16le", "utf-16be",
/// "windows-1252", or empty to detect it.
std::string to_utf8(std::string bytes, std::string encoding, std::vector<std::string>& notices);

}  // namespace logcov::app
