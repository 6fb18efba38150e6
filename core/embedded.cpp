#include "core/embedded.h"

#include "core/text.h"

namespace cellbench {

const EmbeddedFile* find_by_stem(std::span<const EmbeddedFile> files, std::string_view stem) {
  const std::string wanted = lower(trim(stem));
  for (const EmbeddedFile& file : files) {
    if (file.stem() == wanted) return &file;
  }
  return nullptr;
}

std::vector<std::string> stems_of(std::span<const EmbeddedFile> files) {
  std::vector<std::string> stems;
  for (const EmbeddedFile& file : files) stems.emplace_back(file.stem());
  return stems;
}

}  // namespace cellbench
