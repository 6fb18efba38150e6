#include "daemon/cli/terminal.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/sample.h"
#include "formats/file_report.h"

namespace cellbench {

void warn(const std::string& message) { fmt::print(stderr, "warning: {}\n", message); }

std::string on_one_line(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char c) { return c < ' '; }, ' ');
  return text;
}

void tell(const FileReport& report) {
  for (const std::string& note : report.notes) fmt::print(stderr, "note: {}\n", note);
  std::ranges::for_each(report.warnings, warn);
}

bool print_piece(std::string_view piece) { return std::fwrite(piece.data(), 1, piece.size(), stdout) == piece.size(); }

std::string number_text(double value, int decimals) {
  return known(value) ? fmt::format("{:.{}f}", value, decimals) : "-";
}

}  // namespace cellbench
