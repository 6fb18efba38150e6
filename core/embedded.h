#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cellbench {

/// A file compiled into the binary by cmake/embed.cmake.
struct EmbeddedFile {
  std::string_view name;
  std::string_view content;

  std::string_view stem() const { return name.substr(0, name.rfind('.')); }
};

/// The file whose name without its extension is `stem`, in any letter case; null if there is none.
const EmbeddedFile* find_by_stem(std::span<const EmbeddedFile> files, std::string_view stem);
std::vector<std::string> stems_of(std::span<const EmbeddedFile> files);

}  // namespace cellbench
