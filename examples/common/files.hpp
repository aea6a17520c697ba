#pragma once

#include <string>
#include <string_view>

namespace logcov::app {

inline constexpr std::size_t max_file_bytes = 2'000'000'000;

/// The bytes of a file, or of standard input for "-".
std::string read_file(const std::string& path);

/// Replaces a file with all of `content`, or leaves it as it was.
void write_file(const std::string& path, std::string_view content);

/// Refuses, before any work is done, an `output` that cannot be written or that is `input`.
void require_writable(const std::string& output, const std::string& input);

/// Refuses to report success if standard output could not be written.
void finish_output();

}  // namespace logcov::app
