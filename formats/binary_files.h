// Names the binary files that people take for data files, and says how to get text out of them.
#pragma once

#include <string>
#include <string_view>

namespace cellbench {

/// Throws InputError if `start`, a file's first block, is that of a known binary format.
void refuse_known_binary(std::string_view start, const std::string& source);
/// For a file that has turned out to be binary in some other way. Its name may still tell what it is.
[[noreturn]] void refuse_as_binary(const std::string& source);

}  // namespace cellbench
