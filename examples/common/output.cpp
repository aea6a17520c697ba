#include <charconv>

#include <filesystem>
#include <iostream>
#include <optional>

#include "common/failure.hpp"
#include "common/files.hpp"
#include "common/system.hpp"

namespace logcov::app {
namespace {

namespace fs = std::filesystem;

/// Where bytes that are written to some path end up.
struct Destination {
  fs::path file;                    ///< After all links. It need not exist.
  std::optional<int> descriptor{};  ///< If the program has it open already.
};

bool is_same_node(const std::optional<Node>& a, const std::optional<Node>& b) {
  return a && b && a->is(*b);
}

/// N, for /dev/fd/N under any of its names.
std::optional<int> descriptor_named(const fs::path& file) {
  std::error_code ignored;
  if (!fs::equivalent(file.parent_path(), "/dev/fd", ignored)) return {};
  const std::string name = text_of(file.filename());
  int descriptor = 0;
  const auto [end, error] = std::from_chars(name.data(), name.data() + name.size(), descriptor);
  if (error != std::errc() || end != name.data() + name.size()) return {};
  return descriptor;
}

Destination destination_of(const std::string& path) {
  constexpr int most_links = 40;
  if (path == "-") return {{}, output_descriptor};
  fs::path file = fs::absolute(path_of(path));
  std::error_code ignored;
  for (int links = 0; !descriptor_named(file) && fs::is_symlink(file, ignored); ++links) {
    if (links == most_links) refuse(path, " is a loop of links: choose another name");
    file = file.parent_path() / fs::read_symlink(file);
  }
  if (const std::optional<int> descriptor = descriptor_named(file)) return {file, descriptor};
  // To replace a file that the shell has redirected a stream to would lose that stream.
  for (const int stream : {output_descriptor, error_descriptor}) {
    if (is_same_node(node_of(file), node_of(stream))) return {file, stream};
  }
  return {file};
}

/// A device or a pipe cannot be replaced.
bool is_stream(const Destination& destination) {
  if (destination.descriptor) return true;
  const std::optional<Node> node = node_of(destination.file);
  return node && node->kind != Node::Kind::file;
}

bool write_all(int descriptor, std::string_view content) {
  while (!content.empty()) {
    const std::ptrdiff_t written = write_some(descriptor, content);
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) content.remove_prefix(static_cast<std::size_t>(written));
  }
  return true;
}

void write_stream(const std::string& path, const Destination& destination,
                  std::string_view content) {
  std::cout.flush();
  const int descriptor = destination.descriptor
                             ? *destination.descriptor
                             : open_descriptor(destination.file, OpenFor::writing);
  const bool written = descriptor >= 0 && write_all(descriptor, content);
  const std::string reason = last_error();
  if (descriptor >= 0 && !destination.descriptor) close_descriptor(descriptor);
  if (!written)
    refuse("cannot write ", path == "-" ? "to standard output" : path, ": ", reason,
           "; choose another place");
}

/// A rename would get round a file's own protection. One that nobody may write is respected by the
/// superuser too.
void require_unprotected(const std::string& path, const fs::path& file) {
  if (!node_of(file)) return;
  constexpr fs::perms writing =
      fs::perms::owner_write | fs::perms::group_write | fs::perms::others_write;
  if (!may_write(file) || (fs::status(file).permissions() & writing) == fs::perms::none)
    refuse(path, " is write-protected: make it writable, or choose another name");
}

/// Writes a draft beside the file, and renames it.
void replace_file(const std::string& path, const fs::path& file, std::string_view content) {
  require_unprotected(path, file);
  const fs::path draft = path_of(concatenate(text_of(file), ".", process_number(), ".tmp"));
  std::error_code ignored;
  const fs::file_status old = fs::status(file, ignored);
  const int descriptor =
      open_descriptor(draft, fs::exists(old) ? OpenFor::new_private_file : OpenFor::new_file);
  if (descriptor >= 0 && fs::exists(old))
    fs::permissions(draft, old.permissions() & fs::perms::all, ignored);
  bool done = descriptor >= 0 && write_all(descriptor, content) && flush_to_disk(descriptor);
  if (descriptor >= 0) done = close_descriptor(descriptor) && done;
  std::error_code error(errno, std::generic_category());
  if (done) fs::rename(draft, file, error);
  if (done && !error) return;
  if (descriptor >= 0) fs::remove(draft, ignored);
  refuse("cannot write ", path, ": ", error.message(),
         "; it is unchanged, so make room or choose another place");
}

}  // namespace

void write_file(const std::string& path, std::string_view content) {
  const Destination destination = destination_of(path);
  if (is_stream(destination)) return write_stream(path, destination, content);
  replace_file(path, destination.file, content);
}

bool is_standard_output(const std::string& path) {
  return destination_of(path).descriptor == output_descriptor;
}

bool is_same_file(const std::string& first, const std::string& second) {
  const Destination a = destination_of(first);
  const Destination b = destination_of(second);
  return !is_stream(a) && !is_stream(b) &&
         fs::weakly_canonical(a.file) == fs::weakly_canonical(b.file);
}

void require_writable(const std::string& output, const std::string& input) {
  const Destination destination = destination_of(output);
  const std::optional<Node> read =
      input == "-" ? node_of(input_descriptor) : node_of(path_of(input));
  const std::optional<Node> written =
      destination.descriptor ? node_of(*destination.descriptor) : node_of(destination.file);
  if (is_same_node(read, written) && read->kind == Node::Kind::file)
    refuse(output, " is the input, which is never overwritten: choose another name");
  if (written && written->kind == Node::Kind::folder)
    refuse(output, " is a folder: give the name of a file");
  if (destination.descriptor && !written) refuse(output, " is not open: choose another place");
  if (is_stream(destination)) return;
  require_unprotected(output, destination.file);
  const fs::path folder = destination.file.parent_path();
  if (!may_write(folder))
    refuse("cannot write in ", text_of(folder), ": ", last_error(),
           "; create it or choose another place");
}

void finish_output() {
  if (!std::cout.flush())
    refuse("cannot write to standard output: the output is incomplete, so make room and run again");
}

}  // namespace logcov::app
