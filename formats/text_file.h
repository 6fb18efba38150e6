#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace cellbench {

/// A small file that a person saved (protocol, rack, cell), as UTF-8 with "\n" line ends and no byte-order mark,
/// whatever its encoding was. Throws InputError if it is missing, binary or larger than `max_bytes`.
/// An encoding that had to be assumed is noted in `warnings`.
std::string read_text_file(const std::string& path, size_t max_bytes, std::vector<std::string>* warnings = nullptr);

/// The same for bytes that are already in memory. `source` names them in errors.
std::string decode_text(std::string_view bytes, const std::string& source,
                        std::vector<std::string>* warnings = nullptr);

}  // namespace cellbench
