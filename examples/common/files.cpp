#include "common/files.hpp"

#include <sys/stat.h>

#include <array>
#include <cstdio>
#include <memory>

#include "common/failure.hpp"

namespace logcov::app {
namespace {

using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

[[noreturn]] void refuse_size(const std::string& path) {
  refuse(path, " is larger than ", max_file_bytes / 1'000'000,
         " MB, the most that is read: take a part of it");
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

}  // namespace logcov::app
