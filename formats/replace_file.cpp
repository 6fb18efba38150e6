#include "formats/replace_file.h"

#include <unistd.h>

#include <cstdio>
#include <filesystem>

#include "core/errors.h"

namespace cellbench {

void replace_file(const std::string& path, std::string_view content) {
  std::error_code error;
  // Such as /dev/stdout, which must not be replaced.
  const std::filesystem::file_status status = std::filesystem::symlink_status(path, error);
  const bool in_place = exists(status) && !is_regular_file(status);
  const std::string partial = in_place ? path : path + ".partial" + std::to_string(getpid());
  std::FILE* file = std::fopen(partial.c_str(), "wb");
  bool written = file != nullptr && std::fwrite(content.data(), 1, content.size(), file) == content.size() &&
                 std::fflush(file) == 0 && (in_place || fsync(fileno(file)) == 0);
  written = file != nullptr && std::fclose(file) == 0 && written;
  if (written && (in_place || std::rename(partial.c_str(), path.c_str()) == 0)) return;
  const std::string cause = std::generic_category().message(errno);
  if (!in_place) std::filesystem::remove(partial, error);
  throw InputError({path}, "cannot write this file: " + cause);
}

}  // namespace cellbench
