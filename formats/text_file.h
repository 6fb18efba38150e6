#pragma once

#include <string>
#include <string_view>

namespace cellbench {

/// A small file that a person saved (protocol, rack, cell), as UTF-8 with "\n" line ends and no byte-order mark,
/// whatever its encoding was. Throws InputError if it is missing, binary or larger than `max_bytes`.
std::string read_text_file(const std::string& path, size_t max_bytes);

/// The same for bytes that are already in memory. `source` names them in errors.
std::string decode_text(std::string_view bytes, const std::string& source);

}  // namespace cellbench
