#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <charconv>
#include <cstdio>
#include <filesystem>
#include <iostream>
#include <optional>

#include "common/failure.hpp"
#include "common/files.hpp"

namespace logcov::app {
namespace {

namespace fs = std::filesystem;

/// Where bytes that are written to some path end up.
struct Destination {
  fs::path file;                    ///< After all links. It need not exist.
  std::optional<int> descriptor{};  ///< If the program has it open already.
};

bool is_same_node(const struct stat& a, const struct stat& b) {
  return a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

/// N, for /dev/fd/N under any of its names.
std::optional<int> descriptor_named(const fs::path& file) {
  std::error_code ignored;
  if (!fs::equivalent(file.parent_path(), "/dev/fd", ignored)) return {};
  const std::string name = file.filename().string();
  int descriptor = 0;
  const auto [end, error] = std::from_chars(name.data(), name.data() + name.size(), descriptor);
  if (error != std::errc() || end != name.data() + name.size()) return {};
  return descriptor;
}

Destination destination_of(const std::string& path) {
  constexpr int most_links = 40;
  if (path == "-") return {{}, STDOUT_FILENO};
  fs::path file = fs::absolute(path);
  std::error_code ignored;
  for (int links = 0; !descriptor_named(file) && fs::is_symlink(file, ignored); ++links) {
    if (links == most_links) refuse(path, " is a loop of links: choose another name");
    file = file.parent_path() / fs::read_symlink(file);
  }
  if (const std::optional<int> descriptor = descriptor_named(file)) return {file, descriptor};
  // To replace a file that the shell has redirected a stream to would lose that stream.
  struct stat named {};
  struct stat open {};
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) {
    if (stat(file.c_str(), &named) == 0 && fstat(stream, &open) == 0 && is_same_node(named, open))
      return {file, stream};
  }
  return {file};
}

/// A device or a pipe cannot be replaced.
bool is_stream(const Destination& destination) {
  std::error_code ignored;
  return destination.descriptor ||
         (fs::exists(destination.file, ignored) && !fs::is_regular_file(destination.file, ignored));
}

bool write_all(int descriptor, std::string_view content) {
  while (!content.empty()) {
    const ssize_t written = ::write(descriptor, content.data(), content.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) content.remove_prefix(static_cast<std::size_t>(written));
  }
  return true;
}

void write_stream(const std::string& path, const Destination& destination,
                  std::string_view content) {
  std::cout.flush();
  const int descriptor = destination.descriptor ? dup(*destination.descriptor)
                                                : open(destination.file.c_str(), O_WRONLY);
  const bool written = descriptor >= 0 && write_all(descriptor, content);
  const std::string reason = last_error();
  if (descriptor >= 0) close(descriptor);
  if (!written)
    refuse("cannot write ", path == "-" ? "to standard output" : path, ": ", reason,
           "; choose another place");
}

/// A rename would get round a file's own protection. One that nobody may write is respected by the
/// superuser too.
void require_unprotected(const std::string& path, const fs::path& file) {
  struct stat status {};
  if (stat(file.c_str(), &status) != 0) return;
  if (access(file.c_str(), W_OK) != 0 || (status.st_mode & (S_IWUSR | S_IWGRP | S_IWOTH)) == 0)
    refuse(path, " is write-protected: make it writable, or choose another name");
}

/// Writes a draft beside the file, and renames it.
void replace_file(const std::string& path, const fs::path& file, std::string_view content) {
  require_unprotected(path, file);
  const std::string draft = concatenate(file.string(), ".", getpid(), ".tmp");
  struct stat old {};
  const bool existed = stat(file.c_str(), &old) == 0;
  const int descriptor = open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL, existed ? 0600 : 0666);
  if (descriptor >= 0 && existed) fchmod(descriptor, old.st_mode & 0777U);
  bool done = descriptor >= 0 && write_all(descriptor, content) && fsync(descriptor) == 0;
  if (descriptor >= 0) done = close(descriptor) == 0 && done;
  if (done && std::rename(draft.c_str(), file.c_str()) == 0) return;
  const std::string reason = last_error();
  if (descriptor >= 0) unlink(draft.c_str());
  refuse("cannot write ", path, ": ", reason,
         "; it is unchanged, so make room or choose another place");
}

}  // namespace

void write_file(const std::string& path, std::string_view content) {
  const Destination destination = destination_of(path);
  if (is_stream(destination)) return write_stream(path, destination, content);
  replace_file(path, destination.file, content);
}

bool is_standard_output(const std::string& path) {
  return destination_of(path).descriptor == STDOUT_FILENO;
}

bool is_same_file(const std::string& first, const std::string& second) {
  const Destination a = destination_of(first);
  const Destination b = destination_of(second);
  return !is_stream(a) && !is_stream(b) &&
         fs::weakly_canonical(a.file) == fs::weakly_canonical(b.file);
}

void require_writable(const std::string& output, const std::string& input) {
  const Destination destination = destination_of(output);
  struct stat written {};
  struct stat read {};
  const bool has_input =
      (input == "-" ? fstat(STDIN_FILENO, &read) : stat(input.c_str(), &read)) == 0;
  const bool exists = (destination.descriptor ? fstat(*destination.descriptor, &written)
                                              : stat(destination.file.c_str(), &written)) == 0;
  if (has_input && exists && S_ISREG(read.st_mode) && is_same_node(read, written))
    refuse(output, " is the input, which is never overwritten: choose another name");
  if (exists && S_ISDIR(written.st_mode)) refuse(output, " is a folder: give the name of a file");
  if (destination.descriptor && !exists) refuse(output, " is not open: choose another place");
  if (is_stream(destination)) return;
  require_unprotected(output, destination.file);
  const fs::path folder = destination.file.parent_path();
  if (access(folder.c_str(), W_OK) != 0)
    refuse("cannot write in ", folder.string(), ": ", last_error(),
           "; create it or choose another place");
}

void finish_output() {
  if (!std::cout.flush())
    refuse("cannot write to standard output: the output is incomplete, so make room and run again");
}

}  // namespace logcov::app
