#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cellbench {

/// Without leading and trailing white space, no-break spaces included.
std::string_view trim(std::string_view text);
/// ASCII letters in lower case; other bytes unchanged.
std::string lower(std::string_view text);
std::string join(const std::vector<std::string>& parts, std::string_view separator = ", ");

/// The parts between separators, each trimmed. There is at least one.
std::vector<std::string> split_fields(std::string_view text, char separator = ',');

/// A finite number that fills the whole text, with a decimal point.
std::optional<double> parse_number(std::string_view text);

/// `Did you mean "x"?` if a known word is close, else a list of the known words.
std::string suggest(std::string_view word, const std::vector<std::string>& known);

/// A duration for people, such as "90 s" or "3.5 h".
std::string describe_duration(double duration_s);

}  // namespace cellbench
