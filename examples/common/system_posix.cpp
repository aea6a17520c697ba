#ifndef _WIN32

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>

#include "common/system.hpp"

namespace logcov::app {
namespace {

Node node_from(const struct stat& status) {
  Node::Kind kind = S_ISDIR(status.st_mode) ? Node::Kind::folder : Node::Kind::stream;
  if (S_ISREG(status.st_mode)) kind = Node::Kind::file;
  return {kind, static_cast<std::uint64_t>(status.st_dev), status.st_ino,
          static_cast<std::uint64_t>(status.st_size)};
}

}  // namespace

std::vector<std::string> start_program(int argc, char** argv) {
  std::signal(SIGXFSZ, SIG_IGN);
  return {argv + (argc > 0 ? 1 : 0), argv + argc};
}

std::filesystem::path path_of(const std::string& text) { return text; }
std::string text_of(const std::filesystem::path& path) { return path.string(); }

std::optional<Node> node_of(const std::filesystem::path& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) return {};
  return node_from(status);
}

std::optional<Node> node_of(int descriptor) {
  struct stat status {};
  if (fstat(descriptor, &status) != 0) return {};
  return node_from(status);
}

bool may_write(const std::filesystem::path& path) { return access(path.c_str(), W_OK) == 0; }
bool is_terminal(int descriptor) { return isatty(descriptor) != 0; }
int process_number() { return getpid(); }

int open_descriptor(const std::filesystem::path& path, OpenFor use) {
  if (use == OpenFor::reading) return open(path.c_str(), O_RDONLY);
  if (use == OpenFor::writing) return open(path.c_str(), O_WRONLY);
  return open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL, use == OpenFor::new_file ? 0666 : 0600);
}

std::ptrdiff_t read_some(int descriptor, char* buffer, std::size_t size) {
  return ::read(descriptor, buffer, size);
}

std::ptrdiff_t write_some(int descriptor, std::string_view content) {
  return ::write(descriptor, content.data(), content.size());
}

bool flush_to_disk(int descriptor) { return fsync(descriptor) == 0; }
bool close_descriptor(int descriptor) { return close(descriptor) == 0; }

}  // namespace logcov::app

#endif
