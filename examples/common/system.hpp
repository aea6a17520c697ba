#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// All that differs between POSIX systems and Windows. Text, paths included, is UTF-8 on both.
// A call that fails says why in errno.

namespace logcov::app {

inline constexpr int input_descriptor = 0;
inline constexpr int output_descriptor = 1;
inline constexpr int error_descriptor = 2;

/// Makes the standard streams pass bytes unchanged, and a full quota an error like a full disk.
/// Returns the arguments after the program's name.
std::vector<std::string> start_program(int argc, char** argv);

std::filesystem::path path_of(const std::string& text);
std::string text_of(const std::filesystem::path& path);

/// What a path or a descriptor leads to.
struct Node {
  enum class Kind { file, folder, stream };

  Kind kind;
  std::uint64_t device;
  std::uint64_t number;
  std::uint64_t bytes;

  [[nodiscard]] bool is(const Node& other) const {
    return device == other.device && number == other.number && kind == other.kind;
  }
};

std::optional<Node> node_of(const std::filesystem::path& path);
std::optional<Node> node_of(int descriptor);

bool may_write(const std::filesystem::path& path);
bool is_terminal(int descriptor);
int process_number();

enum class OpenFor { reading, writing, new_file, new_private_file };

/// A descriptor, or −1.
int open_descriptor(const std::filesystem::path& path, OpenFor use);

/// Each returns how many bytes it moved, or −1.
std::ptrdiff_t read_some(int descriptor, char* buffer, std::size_t size);
std::ptrdiff_t write_some(int descriptor, std::string_view content);

bool flush_to_disk(int descriptor);
bool close_descriptor(int descriptor);

}  // namespace logcov::app
