// Numbers in bulk inside JSON: little-endian float32, in Base64.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace cellbench {

std::string floats_to_text(std::span<const float> values);
/// Throws std::runtime_error for any other text.
std::vector<float> floats_from_text(const std::string& text);

}  // namespace cellbench
