#pragma once

#include <filesystem>
#include <functional>

namespace cellbench {

/// Has `write` make a new file under another name, which becomes `target` once it is whole and on disk. So a cut-off
/// copy is never taken for a good one. Throws InputError if `target` exists.
void write_whole_file(const std::filesystem::path& target,
                      const std::function<void(const std::filesystem::path& partial)>& write);

}  // namespace cellbench
