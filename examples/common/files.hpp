#pragma once

#include <string>
#include <string_view>

namespace logcov::app {

inline constexpr std::size_t max_file_bytes = 2'000'000'000;

/// The bytes of a file, or of standard input for "-".
std::string read_file(const std::string& path);

/// Replaces a file with all of `content`, or leaves it as it was. A stream is only ever added to:
/// standard output for "-", a descriptor such as /dev/stdout, a pipe or a device.
void write_file(const std::string& path, std::string_view content);

/// Whether writing to `path` is writing to standard output.
bool is_standard_output(const std::string& path);

/// Whether two outputs would replace the same file.
bool is_same_file(const std::string& first, const std::string& second);

/// Refuses, before any work is done, an `output` that cannot be written or that is `input`.
void require_writable(const std::string& output, const std::string& input);

/// Refuses to report success if standard output could not be written.
void finish_output();

}  // namespace logcov::app
