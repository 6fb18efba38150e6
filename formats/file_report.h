#pragma once

#include <string>
#include <vector>

namespace cellbench {

/// What a reader has to tell the user about a file.
struct FileReport {
  std::string format;                 ///< Such as "Maccor export".
  std::vector<std::string> notes;     ///< What was detected, and what was assumed with good reason.
  std::vector<std::string> warnings;  ///< What was skipped, mended or guessed.
};

}  // namespace cellbench
