#include "common/files.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <iostream>
#include <memory>

#include "common/failure.hpp"

namespace logcov::app {
namespace {

namespace fs = std::filesystem;
using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

std::string last_error() { return std::generic_category().message(errno); }

[[noreturn]] void refuse_size(const std::string& path) {
  refuse(path, " is larger than ", max_file_bytes / 1'000'000,
         " MB, the most that is read: take a part of it");
}

bool write_all(std::FILE* file, std::string_view content) {
  return std::fwrite(content.data(), 1, content.size(), file) == content.size() &&
         std::fflush(file) == 0;
}

}  // namespace

std::string read_file(const std::string& path) {
  const File file = path == "-" ? File(stdin, [](std::FILE*) { return 0; })
                                : File(std::fopen(path.c_str(), "rb"), std::fclose);
  if (!file) refuse("cannot open ", path, ": ", last_error(), "; check the path");
  std::string bytes;
  struct stat status {};
  if (fstat(fileno(file.get()), &status) == 0 && S_ISREG(status.st_mode)) {
    if (static_cast<std::size_t>(status.st_size) > max_file_bytes) refuse_size(path);
    bytes.reserve(static_cast<std::size_t>(status.st_size));
  }
  std::array<char, 1U << 16U> buffer{};
  while (const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), file.get())) {
    if (bytes.size() + count > max_file_bytes) refuse_size(path);
    bytes.append(buffer.data(), count);
  }
  if (std::ferror(file.get()) != 0)
    refuse("cannot read ", path, ": ", last_error(), "; name a text file");
  return bytes;
}

void write_file(const std::string& path, std::string_view content) {
  std::error_code ignored;
  const fs::file_status status = fs::status(path, ignored);
  if (fs::exists(status) &&
      !fs::is_regular_file(status)) {  // a device or a pipe cannot be replaced
    const File file(std::fopen(path.c_str(), "wb"), std::fclose);
    if (!file || !write_all(file.get(), content))
      refuse("cannot write ", path, ": ", last_error(), "; choose another place");
    return;
  }
  const fs::path target = fs::exists(status) ? fs::canonical(path) : fs::path(path);
  const std::string draft = concatenate(target.string(), ".", getpid(), ".tmp");
  File file(std::fopen(draft.c_str(), "wbx"), std::fclose);
  if (file && fs::exists(status)) fs::permissions(draft, status.permissions(), ignored);
  const bool created = file != nullptr;
  if (created && write_all(file.get(), content) && fsync(fileno(file.get())) == 0 &&
      std::fclose(file.release()) == 0 && std::rename(draft.c_str(), target.c_str()) == 0) {
    return;
  }
  const std::string reason = last_error();
  if (created) fs::remove(draft, ignored);
  refuse("cannot write ", path, ": ", reason,
         "; it is unchanged, so make room or choose another place");
}

void require_writable(const std::string& output, const std::string& input) {
  struct stat written {};
  struct stat read {};
  const bool has_input =
      (input == "-" ? fstat(STDIN_FILENO, &read) : stat(input.c_str(), &read)) == 0;
  if (has_input && stat(output.c_str(), &written) == 0 && S_ISREG(read.st_mode) &&
      read.st_dev == written.st_dev && read.st_ino == written.st_ino) {
    refuse(output, " is the input, which is never overwritten: choose another name");
  }
  std::error_code ignored;
  if (fs::is_directory(output, ignored)) refuse(output, " is a folder: give the name of a file");
  const fs::path folder = fs::absolute(output).parent_path();
  if (!fs::exists(output, ignored) && access(folder.c_str(), W_OK) != 0) {
    refuse("cannot write in ", folder.string(), ": ", last_error(),
           "; create it or choose another place");
  }
}

void finish_output() {
  if (!std::cout.flush())
    refuse("cannot write to standard output: the output is incomplete, so make room and run again");
}

}  // namespace logcov::app
