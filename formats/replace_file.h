#pragma once

#include <string>
#include <string_view>

namespace cellbench {

/// Writes beside `path` and then renames, so that a failure leaves what was there. Throws InputError.
void replace_file(const std::string& path, std::string_view content);

}  // namespace cellbench
