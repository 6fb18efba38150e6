// What a user may say about a file where its content does not settle it.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cellbench {

enum class FileContent { series, spectrum, either };

/// A flag on the command line; over REST, a query parameter with "_" for "-".
struct ReadSetting {
  std::string_view name;
  FileContent of;
  std::string_view takes;
  std::string_view help;

  /// For a command that reads such files.
  bool applies_to(FileContent content) const {
    return content == FileContent::either || of == content || (of == FileContent::either && name != "as");
  }
};

std::span<const ReadSetting> read_settings();

struct ReadOptions {
  /// As typed, by the setting's name. An empty value is not given.
  std::map<std::string, std::string, std::less<>> values;

  std::string_view text(std::string_view name) const;
  /// The index of the given word. Throws InputError for any other.
  std::optional<size_t> choice(std::string_view name, const std::vector<std::string>& words) const;
};

}  // namespace cellbench
