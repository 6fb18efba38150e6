#pragma once

#include <string>
#include <string_view>

namespace cellbench {

/// Any bytes as the text of an HTML or SVG element; not for attributes. What is not printable UTF-8 becomes U+FFFD.
std::string escape_markup(std::string_view text);

}  // namespace cellbench
