#pragma once

#include <cstdint>
#include <memory>
#include <string>

namespace cellbench {

/// A file to read: on disk, or already in memory, as an upload is.
struct InputFile {
  // A path stands for its file.
  InputFile(std::string path) : name(std::move(path)) {}  // NOLINT(google-explicit-constructor)
  InputFile(std::string shown_name, std::string content, uint64_t limit_bytes = UINT64_MAX)
      : name(std::move(shown_name)),
        bytes(std::make_shared<const std::string>(std::move(content))),
        max_unpacked_bytes(limit_bytes) {}

  std::string name;                          ///< For messages; also the path, unless there are `bytes`.
  std::shared_ptr<const std::string> bytes;  ///< Null for a file on disk.
  uint64_t max_unpacked_bytes = UINT64_MAX;
};

}  // namespace cellbench
