#include "common/files.hpp"

#include <array>

#include "common/failure.hpp"
#include "common/system.hpp"

namespace logcov::app {
namespace {

[[noreturn]] void refuse_size(const std::string& path) {
  refuse(path, " is larger than ", max_file_bytes / 1'000'000,
         " MB, the most that is read: take a part of it");
}

std::string read_all(const std::string& path, int descriptor) {
  std::string bytes;
  if (const std::optional<Node> node = node_of(descriptor);
      node && node->kind == Node::Kind::file) {
    if (node->bytes > max_file_bytes) refuse_size(path);
    bytes.reserve(node->bytes);
  }
  std::array<char, 1U << 16U> buffer{};
  while (const std::ptrdiff_t count = read_some(descriptor, buffer.data(), buffer.size())) {
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) refuse("cannot read ", path, ": ", last_error(), "; name a text file");
    if (bytes.size() + static_cast<std::size_t>(count) > max_file_bytes) refuse_size(path);
    bytes.append(buffer.data(), static_cast<std::size_t>(count));
  }
  return bytes;
}

}  // namespace

std::string read_file(const std::string& path) {
  if (path == "-") return read_all(path, input_descriptor);
  const int descriptor = open_descriptor(path_of(path), OpenFor::reading);
  if (descriptor < 0) refuse("cannot open ", path, ": ", last_error(), "; check the path");
  try {
    std::string bytes = read_all(path, descriptor);
    close_descriptor(descriptor);
    return bytes;
  } catch (...) {
    close_descriptor(descriptor);
    throw;
  }
}

}  // namespace logcov::app
