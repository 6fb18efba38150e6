// What the commands print, apart from their results' own layout.
#pragma once

#include <string>
#include <string_view>

namespace cellbench {

struct FileReport;

void warn(const std::string& message);
/// Says on standard error what a reader detected, assumed and skipped.
void tell(const FileReport& report);
/// A piece of a long result. False if nobody takes it any more.
bool print_piece(std::string_view piece);

/// With control characters as spaces, so that users' text cannot steer a terminal or forge a line of a log.
std::string on_one_line(std::string text);
/// "-" if it is unknown.
std::string number_text(double value, int decimals);

}  // namespace cellbench
